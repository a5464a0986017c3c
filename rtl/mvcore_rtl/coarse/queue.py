"""Where blocks wait for their seeds, and then for the integer stage."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SHRINK, Scan
from mvcore_rtl.coarse.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, fill, flow
from mvcore_rtl.rams import listed


class Queue(wiring.Component):
    """Takes a block only while it `has_room`, and its seeds later. Two clocks after the last seeds
    of a batch it offers that batch, so that the integer stage gets its blocks without a gap."""

    def __init__(self, config: Config) -> None:
        self._depth, shapes = Scan(config).ahead, layouts(config)
        super().__init__(
            {
                "has_room": Out(1),
                "blocks": In(flow(shapes.block)),
                "seeds": In(flow(Layouts(config).found)),
                "o": Out(stream.Signature(shapes.seeded)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        held = Signal(range(self._depth + 1))
        m.d.sync += held.eq(held + self.blocks.valid - (self.o.valid & self.o.ready))
        m.d.comb += self.has_room.eq(~held[-1])

        # These count twice round, to tell a full queue from an empty one.
        given = Signal(range(2 * self._depth))
        complete = Signal.like(given)
        block, _ = listed(m, "blocks", self._depth, self.blocks.valid, self.blocks.p, given)
        seeds, seeded = listed(m, "seeds", self._depth, self.seeds.valid, self.seeds.p.seeds, given)
        with m.If(self.seeds.valid & self.seeds.p.ends_batch):
            m.d.sync += complete.eq(seeded + 1)

        offered = Signal.like(self.o.p, reset_less=True)
        m.d.comb += self.o.p.eq(offered)
        with m.If(~self.o.valid | self.o.ready):
            m.d.sync += [self.o.valid.eq(given != complete), given.eq(given + (given != complete))]
            m.d.sync += carry(offered, block)
            for name in seeds.shape().members:
                x, y = (seeds[name][axis] * SHRINK for axis in "xy")
                m.d.sync += fill(offered.seeds[name], x=x, y=y)
        return m
