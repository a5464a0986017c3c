"""From columns and rows of the window to the RAMs and words that hold them."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import WORD, Geometry
from mvcore_model.tiling import BLOCK
from mvcore_rtl.corner import corner_of
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, halve, look_up, register
from mvcore_rtl.window.banks import Banks, banks_of


class Writer(wiring.Component):
    """Deals a piece's words out to the banks, `Latency.write` clocks later. `planes` says which
    plane is written, for each of the RAMs that the rows are interleaved over."""

    def __init__(self, banks: Banks) -> None:
        self._banks = banks
        super().__init__(
            {
                "i": In(flow(banks.placed)),
                "o": Out(banks.write),
                "planes": Out(ArrayLayout(banks.planes, banks.interleaved)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, banks = Module(), self._banks
        count, bits = banks.piece // WORD, WORD * banks.sample_bits
        entry = StructLayout({"enable": 1, "number": range(count), "line": range(banks.lines)})
        shape = ArrayLayout(entry, banks.count)
        table = [
            shape.const(
                [
                    {"enable": at < count, "number": at % count, "line": line}
                    for at, line in banks.run(first + banks.skew)
                ]
            )
            for first in range(0, banks.words, count)
        ]
        number = self.i.p.column.shift_right(banks.piece.bit_length() - 1)
        places = look_up(m, number, table, shape, "next_places")
        places = register(m, places, "places")
        late = follow(m, self.i, "piece")

        words = [late.p.samples.as_value().word_select(at, bits) for at in range(count)]
        write = Signal.like(self.o, reset_less=True)
        for bank, place in zip(write.banks, places, strict=True):
            word = halve(place.number, words)
            m.d.sync += fill(bank, enable=place.enable, line=place.line, word=word)
        m.d.sync += write.row.eq(late.p.row // banks.interleaved)
        m.d.comb += self.o.eq(write)
        for at, planes in enumerate(self.planes):
            ours = late.valid & (late.p.row % banks.interleaved == at)
            m.d.sync += planes.eq(Mux(ours, 1 << late.p.plane, 0))
        return m


class Reader(wiring.Component):
    """For one slice of the lanes: gives the RAM that holds a beat's first row after one clock, and
    the addresses of its rows after two. One of `copies` takes the place of the beat."""

    def __init__(self, config: Config, number: int) -> None:
        self._config, self._number = config, number
        geometry, shapes = Geometry(config), layouts(config)
        super().__init__(
            {
                "i": In(shapes.beat),
                "first_ram": Out(range(geometry.interleaved)),
                "rows": Out(ArrayLayout(range(geometry.stored_rows), config.lanes)),
                "o": Out(banks_of(config).read),
            }
            | ({"copies": In(flow(shapes.copy))} if config.shares_window else {})
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        corner = corner_of(m, self._config, self.i, self._number)
        if self._config.shares_window:
            copy, right = self.copies.p, self._number * BLOCK // 2
            with m.If(self.copies.valid):
                m.d.sync += fill(corner, row=copy.row, column=copy.column + right)
        rams = Geometry(self._config).interleaved
        m.d.comb += self.first_ram.eq(corner.row % rams)
        for lane, row in enumerate(self.rows):
            # Where rows are interleaved, each RAM gives the first of its own from the corner on.
            below = (corner.row + (lane if rams == 1 else rams - 1 - lane))[: len(corner.row)]
            m.d.comb += row.eq(register(m, below // rams, f"row{lane}"))
        m.d.comb += self.o.eq(read_at(m, banks_of(self._config), corner.column, "read"))
        return m


def read_at(m: Module, banks: Banks, column: Value, name: str) -> Any:
    """What the planes need to read a row from a column on. Its lines follow by one clock."""
    read, word, starts = Signal(banks.read, name=name), column[2:], range(banks.reach)
    shape = read.lines.shape()
    table = [shape.const([line for _, line in banks.run(start)]) for start in starts]
    lines = look_up(m, word, table, shape, f"{name}_next_lines")
    m.d.comb += read.lines.eq(register(m, lines, f"{name}_lines"))

    table = [start % banks.count for start in starts]
    first = look_up(m, word, table, range(banks.count), f"{name}_bank")
    first = delay(m, first, 2 + banks.stacked, f"{name}_bank")
    offset = delay(m, column[:2], 2 + banks.stacked, f"{name}_offset")
    hot = Cat(first == bank for bank in range(banks.count))
    for place, firsts in enumerate(read.firsts):
        # The places before the offset begin in the second word.
        chosen = Mux(place < offset, hot.rotate_left(1), hot)
        m.d.comb += firsts.eq(register(m, chosen, f"{name}_firsts{place}"))
    m.d.comb += read.offset.eq(delay(m, offset, 2, f"{name}_rotation"))
    return read
