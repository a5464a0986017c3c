"""From columns and rows of the window to the RAMs and words that hold them."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import WORD, Geometry
from mvcore_rtl.corner import corner_of
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, look_up, register, select
from mvcore_rtl.window.plane import read_layout, write_layout


def _banks(geometry: Geometry, first: int) -> list[tuple[int, int]]:
    """For a run of words from the `first` on: which of them each bank holds, and in which line.

    The number of banks is no power of two, so the hardware looks this up in a table.
    """
    numbers = [(bank - first) % geometry.banks for bank in range(geometry.banks)]
    return [(at, (first + at) // geometry.banks % geometry.lines) for at in numbers]


class Writer(wiring.Component):
    """Deals a piece's words out to the banks, `Latency.write` clocks later. `planes` says which
    plane is written, for each of the RAMs that the rows are interleaved over."""

    def __init__(self, config: Config) -> None:
        self._geometry = geometry = Geometry(config)
        super().__init__(
            {
                "i": In(flow(layouts(config).placed)),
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
        places = look_up(m, self.i.p.column // geometry.piece, table, shape, "next_places")
        places = register(m, places, "places")
        late = follow(m, self.i, "piece")

        words = [late.p.samples.as_value().word_select(at, bits) for at in range(count)]
        write = Signal.like(self.o, reset_less=True)
        for bank, place in zip(write.banks, places, strict=True):
            word = select(m, place.number, words, bits, "word")
            m.d.sync += fill(bank, enable=place.enable, line=place.line, word=word)
        m.d.sync += write.row.eq(late.p.row // geometry.interleaved)
        m.d.comb += self.o.eq(write)
        for at, planes in enumerate(self.planes):
            ours = late.valid & (late.p.row % geometry.interleaved == at)
            m.d.sync += planes.eq(Mux(ours, 1 << late.p.plane, 0))
        return m


class Reader(wiring.Component):
    """For one slice of the lanes: gives the RAM that holds a beat's first row after one clock, and
    the addresses of its rows after two."""

    def __init__(self, config: Config, number: int) -> None:
        self._config, self._number = config, number
        geometry, shapes = Geometry(config), layouts(config)
        super().__init__(
            {
                "i": In(shapes.beat),
                "first_ram": Out(range(geometry.interleaved)),
                "rows": Out(ArrayLayout(write_layout(config)["row"].shape, config.lanes)),
                "o": Out(read_layout(config)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        geometry, corner = Geometry(self._config), corner_of(m, self._config, self.i, self._number)
        rams, word = geometry.interleaved, corner.column // WORD
        m.d.comb += self.first_ram.eq(corner.row % rams)

        starts, shape = range((geometry.ring + geometry.span) // WORD), self.o.lines.shape()
        table = [shape.const([line for _, line in _banks(geometry, start)]) for start in starts]
        lines = look_up(m, word, table, shape, "next_lines")
        m.d.comb += self.o.lines.eq(register(m, lines, "lines"))
        for lane, row in enumerate(self.rows):
            # Where rows are interleaved, each RAM gives the first of its own from the corner on.
            below = (corner.row + (lane if rams == 1 else rams - 1 - lane))[: len(corner.row)]
            m.d.comb += row.eq(register(m, below // rams, f"row{lane}"))

        banks = [start % geometry.banks for start in starts]
        first = delay(m, look_up(m, word, banks, range(geometry.banks), "bank"), 2, "bank")
        offset = delay(m, corner.column % WORD, 2, "offset")
        hot = Cat(first == bank for bank in range(geometry.banks))
        for place, firsts in enumerate(self.o.firsts):
            # The places before the offset begin in the second word.
            chosen = Mux(place < offset, hot.rotate_left(1), hot)
            m.d.comb += firsts.eq(register(m, chosen, f"firsts{place}"))
        m.d.comb += self.o.offset.eq(delay(m, offset, 2, "rotation"))
        return m
