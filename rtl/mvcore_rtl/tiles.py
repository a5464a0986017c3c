"""The blocks of a frame, tile by tile. This is where a block's context begins."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.controls import Joiner
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, select
from mvcore_rtl.walk import Walk


class Tiles(wiring.Component):
    """From the second clock after `begin`, offers each block with its position, slot and limits,
    one a clock. With controls, each batch then waits for its words, as `Joiner` says."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "o": Out(stream.Signature(shapes.block)),
            }
            | ({"control": In(stream.Signature(shapes.word))} if config.controls else {})
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if not self._config.controls:
            self._list(m, self.o)
            return m
        m.submodules.joiner = joiner = Joiner(self._config)
        self._list(m, joiner.i)
        connect(m, flipped(self.control), joiner.control)
        connect(m, joiner.o, flipped(self.o))
        return m

    def _list(self, m: Module, blocks: Any) -> None:
        config = self._config
        m.submodules.walk = walk = Walk(config)
        block = Signal.like(self.o.p, reset_less=True)
        at, beyond = walk.o.position, walk.o.beyond
        m.d.comb += [walk.settings.eq(self.settings), walk.begin.eq(self.begin)]
        m.d.comb += [walk.advance.eq(~blocks.valid | blocks.ready), blocks.p.eq(block)]
        more, edges = Signal(name="more"), block.position.edges
        offers_last = blocks.valid & edges.right & edges.bottom
        m.d.sync += more.eq(self.begin | more & ~offers_last)
        with m.If(walk.advance):
            m.d.sync += blocks.valid.eq(more & ~offers_last)
            m.d.sync += fill(block, position=at, slot=at.column % config.overlap)
            if config.border == "inside":
                self._keep_inside(m, block.limits, "x", config.range, at.column, beyond.x)
                self._keep_inside(m, block.limits, "y", config.range_y, at.row, beyond.y)

    def _keep_inside(
        self, m: Module, limits: Any, axis: str, reach: int, before: Value, after: Value
    ) -> None:
        """Along one axis, a vector may reach as far as there are blocks on that side."""
        rooms = (*range(0, reach, self._config.block), reach)
        for limit, sign, blocks in ((limits.low[axis], -1, before), (limits.high[axis], 1, after)):
            table = [sign * room for room in rooms]
            m.d.sync += limit.eq(select(m, blocks, table, limit.shape(), f"room_{axis}"))
