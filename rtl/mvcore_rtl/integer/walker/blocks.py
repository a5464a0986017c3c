"""16x16 blocks, each of which is its only part."""

from amaranth import Module

from mvcore_rtl.integer.walker.base import Walker
from mvcore_rtl.pipeline import carry, fill


class Blocks(Walker):
    """Only wires."""

    def elaborate(self, platform: object) -> Module:
        m, block, hinted = Module(), self.i.p, self.hinted.p
        m.d.comb += [
            self.loads.valid.eq(self.i.valid),
            self.i.ready.eq(self.loads.ready),
            *fill(self.loads.p, slot=block.slot, ends_tile=block.position.ends_tile),
            self.loads.p.site.corners[0].column.eq(block.origin),
            self.o.valid.eq(self.hinted.valid),
            *carry(self.o.p, hinted),
            self.o.p.site.corners[0].column.eq(hinted.origin),
        ]
        return m
