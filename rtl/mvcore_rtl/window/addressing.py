"""From columns of the ring to the banks and lines that hold them."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.geometry import BANKS, WORD, Geometry
from mvcore_model.jobs import Kind
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, register, select
from mvcore_rtl.window.plane import read_layout, write_layout


def corner_layout(config: Config) -> StructLayout:
    """Where a beat starts in the window. The column may run past the ring's end."""
    geometry = Geometry(config)
    return StructLayout(
        {"row": range(geometry.rows), "column": range(geometry.ring + geometry.span)}
    )


def _run_of_words(m: Module, geometry: Geometry, first: Value, starts: range) -> tuple[Value, list]:
    """For the five words from the `first` of `starts` on: the bank of the first, and each bank's
    line. It is a table, because dividing by five is slow."""
    shape = StructLayout({"bank": range(BANKS), "lines": ArrayLayout(range(geometry.lines), BANKS)})
    table = [
        shape.const(
            {
                "bank": word % BANKS,
                "lines": [
                    (word + (bank - word) % BANKS) // BANKS % geometry.lines
                    for bank in range(BANKS)
                ],
            }
        )
        for word in starts
    ]
    entry = select(m, first, table, shape)
    return entry.bank, list(entry.lines)


class Writer(wiring.Component):
    """Deals a piece's words out to the banks, one clock later."""

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).piece)),
                "column": In(range(geometry.ring)),
                "o": Out(write_layout(config)),
                "planes": Out(geometry.planes),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, piece = self._geometry, self.i.p
        count, bits = geometry.piece // WORD, WORD * geometry.sample_bits
        words = [piece.samples.as_value().word_select(at, bits) for at in range(count)]
        starts = range(0, geometry.ring // WORD, count)
        first, lines = _run_of_words(m, geometry, self.column // geometry.piece, starts)

        # The words are chosen after the register, on their way into the RAMs.
        words = [register(m, word) for word in words]
        for bank, line in enumerate(lines):
            numbers = [(bank - start) % BANKS for start in range(BANKS)]
            number = select(m, first, [at % count for at in numbers], range(count))
            m.d.comb += fill(
                self.o.banks[bank],
                enable=register(m, select(m, first, [at < count for at in numbers], 1)),
                line=register(m, line),
                word=select(m, register(m, number), words, bits),
            )
        m.d.comb += self.o.row.eq(register(m, piece.row))
        m.d.sync += self.planes.eq(Mux(self.i.valid, 1 << piece.plane, 0))
        return m


class Reader(wiring.Component):
    """Gives a beat's corner after one clock, and the addresses of its rows after two."""

    def __init__(self, config: Config) -> None:
        self._config, geometry = config, Geometry(config)
        super().__init__(
            {
                "i": In(layouts(config).beat),
                "origin": In(range(geometry.ring)),
                "corner": Out(corner_layout(config)),
                "rows": Out(ArrayLayout(range(geometry.rows), config.lanes)),
                "o": Out(read_layout(config)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config, geometry, task = self._config, Geometry(self._config), self.i.task
        fraction = layouts(config).fraction

        # Between two rows the lanes read the lower one; the upper is the lane's before.
        down = (task.place.y + fraction) >> fraction
        top = Mux(task.kind == Kind.LOAD, geometry.reference_rows, down + config.range)
        corner = Signal.like(self.corner, reset_less=True)
        m.d.sync += fill(
            corner,
            row=top + self.i.index * config.lanes,
            column=self.origin + geometry.margin + (task.place.x >> fraction),
        )
        m.d.comb += self.corner.eq(corner)

        starts = range((geometry.ring + geometry.span) // WORD)
        first, lines = _run_of_words(m, geometry, corner.column // WORD, starts)
        for lane, row in enumerate(self.rows):
            m.d.comb += row.eq(register(m, (corner.row + lane)[: len(row)]))
        m.d.comb += self.o.lines.eq(register(m, Cat(lines)))

        first, offset = delay(m, first, 2), delay(m, corner.column[:2], 2)
        hot = Cat(first == bank for bank in range(BANKS))
        for place, firsts in enumerate(self.o.firsts):
            # The places before the offset begin in the second word.
            m.d.comb += firsts.eq(register(m, Mux(place < offset, hot.rotate_left(1), hot)))
        m.d.comb += self.o.offset.eq(delay(m, offset, 2))
        return m
