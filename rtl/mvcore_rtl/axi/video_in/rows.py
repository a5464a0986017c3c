"""Where rows wait until they are whole, and then for the memory."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.axi.video_in.layouts import PIXELS, Kind, entry_layout
from mvcore_rtl.pipeline import flow, register

# An FPGA's block RAM is so deep, even at its widest.
_LEAST_DEPTH = 512
# The places that are kept free: for the clocks that `has_room` lags, and for a tear.
_SPARE = 4


def put_layout(config: Config) -> StructLayout:
    """A group for one `lane` of an entry. The lanes behind it get the same, so none is unknown."""
    lanes = range(config.bus_width // PIXELS.size)
    return StructLayout(
        {"group": PIXELS.size, "lane": lanes, "kind": Kind, "ends_entry": 1, "commits": 1}
    )


class Rows(wiring.Component):
    """A queue of two rows at least. Entries are offered only once one `commits` them, and a tear
    takes the place of those that are not committed."""

    def __init__(self, config: Config, least: int = _LEAST_DEPTH) -> None:
        self._entry = entry_layout(config)
        beats = -(-config.max_size[0] * 8 // config.bus_width)
        self._depth = max(1 << (2 * beats + _SPARE).bit_length(), least)
        super().__init__(
            {
                "i": In(flow(put_layout(config))),
                "has_room": Out(1),
                "o": Out(stream.Signature(self._entry)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, put = Module(), self.i.p
        written, committed, taken = (
            Signal(range(self._depth), name=name) for name in ("written", "committed", "taken")
        )
        at = Mux(put.kind == Kind.TEAR, committed, written)
        with m.If(self.i.valid):
            m.d.sync += written.eq(at + put.ends_entry)
            with m.If(put.commits):
                m.d.sync += committed.eq(at + 1)
        used = (written - taken)[: len(taken)]
        m.d.comb += self.has_room.eq(register(m, used < self._depth - _SPARE, "room"))

        moves, is_due = ~self.o.valid | self.o.ready, taken != committed
        with m.If(moves):
            m.d.sync += [self.o.valid.eq(is_due), taken.eq(taken + is_due)]
        for lane, group in enumerate(self.o.p.groups):
            word, given = Cat(put.group, put.kind), Cat(group, *[self.o.p.kind] * (lane == 0))
            m.submodules[f"lane{lane}"] = ram = Memory(shape=len(given), depth=self._depth, init=[])
            write, read = ram.write_port(), ram.read_port()
            m.d.comb += [write.en.eq(self.i.valid & (put.lane <= lane)), write.addr.eq(at)]
            m.d.comb += [write.data.eq(word), read.en.eq(moves & is_due), read.addr.eq(taken)]
            m.d.comb += given.eq(read.data)
        return m
