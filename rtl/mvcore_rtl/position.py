"""Where in the frame a block is."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import BLOCK, Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, register, select

BLOCK_BITS = BLOCK.bit_length() - 1


def last_block(side: Value) -> Value:
    """The number of the last block along a side of the frame."""
    return (side - 1)[BLOCK_BITS : len(side)]


class Position(wiring.Component):
    """Counts blocks in raster order.

    `o` follows `restart` and `step` after one clock; its `last_` flags take a second one.
    """

    def __init__(self, config: Config) -> None:
        shapes = layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "restart": In(1),
                "step": In(1),
                "o": Out(shapes.position),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        at = self.o
        last_column = register(m, last_block(self.settings.width))
        last_row = register(m, last_block(self.settings.height))
        m.d.sync += fill(at, last_column=at.column == last_column, last_row=at.row == last_row)
        with m.If(self.restart):
            m.d.sync += fill(at, column=0, row=0, index=0)
        with m.Elif(self.step):
            m.d.sync += fill(
                at,
                column=Mux(at.last_column, 0, at.column + 1),
                row=at.row + at.last_column,
                index=at.index + 1,
            )
        return m


class Limits(wiring.Component):
    """The legal vectors of the block at a position, two clocks after it changes."""

    def __init__(self, config: Config) -> None:
        self._config = config
        shapes = layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "position": In(shapes.position),
                "o": Out(shapes.limits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        reach, at = self._config.range, self.position
        axes = {"x": (at.column, self.settings.width), "y": (at.row, self.settings.height)}
        for axis, (block, side) in axes.items():
            low, high = self.o.low[axis], self.o.high[axis]
            if self._config.border == "edge":
                m.d.comb += [low.eq(-reach), high.eq(reach)]
                continue
            after = Signal.like(block)
            m.d.sync += after.eq(register(m, last_block(side)) - block)
            for limit, sign, blocks in ((low, -1, register(m, block)), (high, 1, after)):
                rooms = [sign * room for room in (*range(0, reach, BLOCK), reach)]
                m.d.sync += limit.eq(select(m, blocks, rooms, limit.shape()))
        return m
