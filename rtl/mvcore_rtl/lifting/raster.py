"""Where in the frame a stream has got to."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.tiling import BLOCK
from mvcore_rtl.lifting import layouts
from mvcore_rtl.pipeline import register

WITHIN = (BLOCK - 1).bit_length()


class Raster(wiring.Component):
    """Counts positions in a frame rounded up to whole blocks, one for each `advance`.

    `row_end` and `frame_end` describe `at`. After the frame's end it starts again.
    """

    def __init__(self, config: Config) -> None:
        position = layouts.corner(config)
        super().__init__(
            {
                "corner": In(position),
                "advance": In(1),
                "at": Out(position),
                "row_end": Out(1),
                "frame_end": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        x, y = self.at.x, self.at.y

        # These are a clock late, which matters only in a block's first column, far from any end.
        last_block = register(m, x[WITHIN:] == self.corner.x[WITHIN:], "last_block")
        last_row = register(
            m, (y[WITHIN:] == self.corner.y[WITHIN:]) & y[:WITHIN].all(), "last_row"
        )

        m.d.comb += self.frame_end.eq(self.row_end & last_row)
        with m.If(self.advance):
            m.d.sync += [x.eq(x + 1), self.row_end.eq(last_block & (x[:WITHIN] == BLOCK - 2))]
            with m.If(self.row_end):
                m.d.sync += [x.eq(0), y.eq(y + 1)]
            with m.If(self.frame_end):
                m.d.sync += y.eq(0)
        return m
