"""From pixels on the video's clock to groups of them on the shell's."""

from amaranth import Cat, ClockDomain, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import DEPTH
from mvcore_rtl.axi.buses import stream_bus
from mvcore_rtl.axi.video_in.layouts import GROUP, GROUPED
from mvcore_rtl.pipeline import delay, fill, pulse, register

VIDEO_BUS = stream_bus(data=DEPTH, user=1)

_DEPTH = 16
# Groups are counted much further than that, so that a reader who was lapped can tell.
_COUNT_BITS = 8
# From a count's crossing until it is known on the other side.
_SETTLE = 3


class Crossing(wiring.Component):
    """Takes a pixel on every edge of `clock`, and never holds one up. If the groups are not taken
    as fast as they come, some are `lost`.

    Only a Gray code crosses, and only one way. So the video's side needs no reset, and its clock
    may stop at any time: after a reset the reader starts from wherever the writer is.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "clock": In(1),
                "bus": In(VIDEO_BUS),
                "o": Out(stream.Signature(GROUPED)),
                "lost": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.video = video = ClockDomain(reset_less=True, local=True)
        m.d.comb += [video.clk.eq(self.clock), self.bus.tready.eq(1)]
        m.submodules.groups = groups = Memory(shape=GROUPED, depth=_DEPTH, init=[])
        write, read = groups.write_port(domain="video"), groups.read_port(domain="comb")

        gray = Signal(_COUNT_BITS, reset_less=True)
        group, is_whole = self._group(m)
        m.d.comb += [write.en.eq(is_whole), write.addr.eq(_binary(gray)), write.data.eq(group)]
        following = (_binary(gray) + is_whole)[:_COUNT_BITS]
        m.d.video += gray.eq(following ^ following[1:])

        written = register(m, _binary(delay(m, gray, _SETTLE - 1, "crossed")), "written")
        taken = Signal(_COUNT_BITS, reset_less=True)
        is_awake, waiting = (
            pulse(m, Value.cast(1), "awake", _SETTLE + 1),
            (written - taken)[:_COUNT_BITS],
        )
        m.d.comb += read.addr.eq(taken)
        m.d.sync += self.lost.eq(is_awake & (waiting >= _DEPTH // 2))
        with m.If(~is_awake | self.lost):
            m.d.sync += [taken.eq(written), self.o.valid.eq(0), self.lost.eq(0)]
        with m.Elif(~self.o.valid | self.o.ready):
            m.d.sync += [self.o.valid.eq(waiting.any()), taken.eq(taken + waiting.any())]
            offered = register(m, read.data, "offered")
        m.d.comb += self.o.p.eq(offered)
        return m

    def _group(self, m: Module) -> tuple[Value, Value]:
        """The group that is being filled, and whether its last pixel has just come."""
        bus, group = self.bus, Signal(GROUPED, reset_less=True, name="group")
        is_whole = Signal(reset_less=True)
        lane = Mux(bus.tuser | group.last, 0, group.more + 1)[: len(group.more)]
        m.d.video += is_whole.eq(bus.tvalid & (bus.tlast | (lane == GROUP - 1)))
        with m.If(bus.tvalid):
            m.d.video += fill(group, more=lane, last=bus.tlast)
            m.d.video += group.first.eq(bus.tuser | group.first & lane.any())
            for at, pixel in enumerate(group.pixels):
                with m.If(lane == at):
                    m.d.video += pixel.eq(bus.tdata)
        return group, is_whole


def _binary(gray: Value) -> Value:
    return Cat(gray[at:].xor() for at in range(len(gray)))
