"""From columns and rows of the window to the RAMs and words that hold them."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.geometry import WORD, Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.parts import FOLD, GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, look_up, register, select
from mvcore_rtl.window.plane import read_layout, write_layout


def corner_layout(config: Config) -> StructLayout:
    """Where a beat starts in the window. The column may run past the ring's end."""
    geometry = Geometry(config)
    columns = range(geometry.ring + geometry.span)
    return StructLayout({"row": range(geometry.rows), "column": columns})


def _banks(geometry: Geometry, first: int) -> list[tuple[int, int]]:
    """For a run of words from the `first` on: which of them each bank holds, and in which line.

    The number of banks is no power of two, so the hardware looks this up in a table.
    """
    numbers = [(bank - first) % geometry.banks for bank in range(geometry.banks)]
    return [(at, (first + at) // geometry.banks % geometry.lines) for at in numbers]


class Writer(wiring.Component):
    """Deals a piece's words out to the banks, `Latency.write` clocks later. `planes` says which
    plane is written, for each of the RAMs that rows are interleaved to."""

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).piece)),
                "column": In(range(geometry.ring)),
                "o": Out(write_layout(config)),
                "planes": Out(ArrayLayout(geometry.planes, geometry.interleaved)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry = self._geometry
        count, bits = geometry.piece // WORD, WORD * geometry.sample_bits
        starts = range(0, geometry.ring // WORD, count)
        entry = StructLayout({"enable": 1, "number": range(count), "line": range(geometry.lines)})
        shape = ArrayLayout(entry, geometry.banks)
        table = [
            shape.const(
                [
                    {"enable": at < count, "number": at % count, "line": line}
                    for at, line in _banks(geometry, first)
                ]
            )
            for first in starts
        ]
        places = register(m, look_up(m, self.column // geometry.piece, table, shape))
        late = follow(m, self.i)

        words = [late.p.samples.as_value().word_select(at, bits) for at in range(count)]
        write = Signal.like(self.o, reset_less=True)
        for bank, place in zip(write.banks, places, strict=True):
            word = select(m, place.number, words, bits)
            m.d.sync += fill(bank, enable=place.enable, line=place.line, word=word)
        m.d.sync += write.row.eq(late.p.row // geometry.interleaved)
        m.d.comb += self.o.eq(write)
        for at, planes in enumerate(self.planes):
            ours = late.valid & (late.p.row % geometry.interleaved == at)
            m.d.sync += planes.eq(Mux(ours, 1 << late.p.plane, 0))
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

        starts, shape = range((geometry.ring + geometry.span) // WORD), self.o.lines.shape()
        table = [shape.const([line for _, line in _banks(geometry, word)]) for word in starts]
        lines = register(m, look_up(m, corner.column // WORD, table, shape))
        m.d.comb += self.o.lines.eq(lines)
        for lane, row in enumerate(self.rows):
            # A RAM that rows are interleaved to gives the first of its own from the corner on.
            below = lane if geometry.interleaved == 1 else geometry.interleaved - 1 - lane
            m.d.comb += row.eq(
                register(m, (corner.row + below)[: len(corner.row)] // geometry.interleaved)
            )

        banks = [word % geometry.banks for word in starts]
        first = delay(m, look_up(m, corner.column // WORD, banks, range(geometry.banks)), 2)
        offset = delay(m, corner.column % WORD, 2)
        hot = Cat(first == bank for bank in range(geometry.banks))
        for place, firsts in enumerate(self.o.firsts):
            # The places before the offset begin in the second word.
            m.d.comb += firsts.eq(register(m, Mux(place < offset, hot.rotate_left(1), hot)))
        m.d.comb += self.o.offset.eq(delay(m, offset, 2))
        return m

    def _find_corner(self, m: Module) -> None:
        config, geometry, part = self._config, Geometry(self._config), self.part
        task, cell, fraction = self.i.task, self.i.cell, config.fraction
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
        down = (task.place.y + ((1 << fraction) - 1)) >> fraction
        down = Mux(task.kind == Kind.LOAD, geometry.reference_rows, down + config.range)
        corner = Signal.like(self.corner, reset_less=True)
        m.d.sync += corner.row.eq(top + cell.index * config.lanes + down)
        m.d.sync += corner.column.eq(left + cell.group * BLOCK + (task.place.x >> fraction))
        m.d.comb += self.corner.eq(corner)
