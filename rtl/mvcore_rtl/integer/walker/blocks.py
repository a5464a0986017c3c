"""16x16 blocks, each of which is its only part."""

from typing import Any

from amaranth import Module

from mvcore_model.tiling import BLOCK
from mvcore_rtl.integer.walker.base import Walker
from mvcore_rtl.pipeline import carry, fill
from mvcore_rtl.walk import in_tile


class Blocks(Walker):
    """Only wires."""

    def elaborate(self, platform: object) -> Module:
        m, block = Module(), self.i.p
        m.d.comb += [
            self.loads.valid.eq(self.i.valid),
            self.i.ready.eq(self.loads.ready),
            *fill(self.loads.p, slot=block.slot, ends_batch=block.position.ends_batch),
            *self._locate(self.loads.p.site, block),
            self.o.valid.eq(self.hinted.valid),
            *carry(self.o.p, self.hinted.p),
            *self._locate(self.o.p.site, self.hinted.p),
        ]
        return m

    def _locate(self, site: Any, block: Any) -> list[Any]:
        _, row = in_tile(self._config, block.position)
        return fill(site.corners[0], column=block.origin, row=row * BLOCK)
