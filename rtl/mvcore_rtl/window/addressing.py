"""From columns and rows of the window to the RAMs and words that hold them."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import BLOCK, Config
from mvcore_model.geometry import WORD, Geometry
from mvcore_model.jobs import Kind
from mvcore_model.parts import FOLD, GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, register, select
from mvcore_rtl.window.plane import read_layout, write_layout


def corner_layout(config: Config) -> StructLayout:
    """Where a beat starts in the window. The column may run past the ring's end."""
    geometry = Geometry(config)
    columns = range(geometry.ring + geometry.span)
    return StructLayout({"row": range(geometry.rows), "column": columns})


def _run_of_words(
    m: Module, geometry: Geometry, first: Value, starts: range
) -> tuple[Value, list[Value]]:
    """For one word of each bank, from the `first` of `starts` on: the bank of the first word, and
    each bank's line. It is a table, because the number of banks is no power of two."""
    banks, lines = geometry.banks, geometry.lines
    shape = StructLayout({"bank": range(banks), "lines": ArrayLayout(range(lines), banks)})
    table = [
        {
            "bank": word % banks,
            "lines": [(word + (bank - word) % banks) // banks % lines for bank in range(banks)],
        }
        for word in starts
    ]
    entry = select(m, first, [shape.const(entry) for entry in table], shape)
    return entry.bank, list(entry.lines)


class Writer(wiring.Component):
    """Deals a piece's words out to the banks, one clock later. `planes` says which plane is
    written, for each of the RAMs that rows are dealt to."""

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).piece)),
                "column": In(range(geometry.ring)),
                "o": Out(write_layout(config)),
                "planes": Out(ArrayLayout(geometry.planes, geometry.dealt)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, piece = self._geometry, self.i.p
        count, bits = geometry.piece // WORD, WORD * geometry.sample_bits
        starts = range(0, geometry.ring // WORD, count)
        first, lines = _run_of_words(m, geometry, self.column // geometry.piece, starts)

        # The words are chosen after the register, on their way into the RAMs.
        samples = register(m, piece.samples.as_value())
        words = [samples.word_select(at, bits) for at in range(count)]
        for bank, line in enumerate(lines):
            numbers = [(bank - start) % geometry.banks for start in range(geometry.banks)]
            number = select(m, first, [at % count for at in numbers], range(count))
            m.d.comb += fill(
                self.o.banks[bank],
                enable=register(m, select(m, first, [at < count for at in numbers], 1)),
                line=register(m, line),
                word=select(m, register(m, number), words, bits),
            )
        m.d.comb += self.o.row.eq(register(m, piece.row // geometry.dealt))
        for at, planes in enumerate(self.planes):
            ours = self.i.valid & (piece.row % geometry.dealt == at)
            m.d.sync += planes.eq(Mux(ours, 1 << piece.plane, 0))
        return m


class Reader(wiring.Component):
    """For one slice of the lanes: gives a beat's corner after one clock, and the addresses of its
    rows after two."""

    def __init__(self, config: Config, number: int) -> None:
        self._config, self._number = config, number
        geometry, shapes = Geometry(config), layouts(config)
        super().__init__(
            {
                "i": In(shapes.beat),
                "origin": In(range(geometry.ring)),
                "part": In(shapes.part),
                "corner": Out(corner_layout(config)),
                "rows": Out(ArrayLayout(write_layout(config)["row"].shape, config.lanes)),
                "o": Out(read_layout(config)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, corner = Geometry(self._config), self.corner
        self._find_corner(m)

        starts = range((geometry.ring + geometry.span) // WORD)
        first, lines = _run_of_words(m, geometry, corner.column // WORD, starts)
        m.d.comb += self.o.lines.eq(register(m, Cat(lines)))
        for lane, row in enumerate(self.rows):
            # A RAM that rows are dealt to gives the first of its own from the corner on.
            below = lane if geometry.dealt == 1 else geometry.dealt - 1 - lane
            m.d.comb += row.eq(
                register(m, (corner.row + below)[: len(corner.row)] // geometry.dealt)
            )

        first, offset = delay(m, first, 2), delay(m, corner.column[:2], 2)
        hot = Cat(first == bank for bank in range(geometry.banks))
        for place, firsts in enumerate(self.o.firsts):
            # The places before the offset begin in the second word.
            m.d.comb += firsts.eq(register(m, Mux(place < offset, hot.rotate_left(1), hot)))
        m.d.comb += self.o.offset.eq(delay(m, offset, 2))
        return m

    def _find_corner(self, m: Module) -> None:
        config, geometry, part = self._config, Geometry(self._config), self.part
        task, cell, fraction = self.i.task, self.i.cell, layouts(config).fraction
        left, top = self.origin + geometry.margin + part.x * GRAIN, part.y * GRAIN
        if self._number:
            left, top = (
                left + Mux(part.folded, 0, FOLD),
                top + Mux(part.folded, part.rows * GRAIN, 0),
            )
        left = register(m, left)
        if config.shaped:
            top = register(m, top)

        # Between two rows the lanes read the lower one; the upper is the lane's before.
        down = (task.place.y + fraction) >> fraction
        down = Mux(task.kind == Kind.LOAD, geometry.reference_rows, down + config.range)
        corner = Signal.like(self.corner, reset_less=True)
        m.d.sync += corner.row.eq(top + cell.index * config.lanes + down)
        m.d.sync += corner.column.eq(left + cell.group * BLOCK + (task.place.x >> fraction))
        m.d.comb += self.corner.eq(corner)
