"""Gives the copier two blocks at a time, since a block's merge candidates are known a turn late."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow, register


class Visits(wiring.Component):
    """A wire for outcomes. Each `visit` is for one's own patches, and for the late ones of the
    `earlier` block of its tile.

    A tile's last outcome stays for a second visit, in which it is the earlier block itself. That
    one ends with the tile's `release`.
    """

    def __init__(self, config: Config) -> None:
        shapes = layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.outcome)),
                "o": Out(stream.Signature(shapes.outcome)),
                "visit": Out(own_layouts(config).visit),
                "release": Out(flow(shapes.position)),
                "earlier": Out(flow(shapes.outcome)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, outcome = Module(), self.i.p
        again = Signal()
        stays = register(m, outcome.position.ends_tile & ~again, "stays")
        m.d.comb += [self.o.valid.eq(self.i.valid), self.o.p.eq(outcome)]
        m.d.comb += self.i.ready.eq(self.o.ready & ~stays)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [again.eq(stays), self.earlier.valid.eq(~again)]
            earlier = register(m, outcome, "held")
        m.d.comb += self.earlier.p.eq(earlier)
        m.d.comb += fill(self.visit, own=~again, late=self.earlier.valid, corner=earlier.corner)
        m.d.comb += [
            self.release.valid.eq(self.o.ready & again),
            self.release.p.eq(earlier.position),
        ]
        return m
