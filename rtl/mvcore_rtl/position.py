"""Where in the frame a tile is."""

from amaranth import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, register, select


def last_step(side: Value, size: int) -> Value:
    """The number of the last step of a size along a side of the frame."""
    return (side - 1)[: len(side)][size.bit_length() - 1 :]


class Position(wiring.Component):
    """Counts tiles in raster order.

    `o` follows `restart` and `step` after one clock; its `last_` flags take a second one.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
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
        at, (across, down) = self.o, self._config.tile
        last_column = register(m, last_step(self.settings.width, across))
        last_row = register(m, last_step(self.settings.height, down))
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
    """The legal vectors of the whole tile at a position, two clocks after it changes."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "position": In(shapes.position),
                "o": Out(shapes.limits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        reach, size, at = self._config.range, self._config.block, self.position
        axes = {"x": (at.column, self.settings.width), "y": (at.row, self.settings.height)}
        m.d.comb += self.o.radius.eq(reach)
        for axis, (tile, side) in axes.items():
            low, high = self.o.low[axis], self.o.high[axis]
            if self._config.border == "edge":
                m.d.comb += [low.eq(-reach), high.eq(reach)]
                continue
            before = register(m, tile)
            after = register(m, (register(m, last_step(side, size)) - tile)[: len(tile)])
            for limit, sign, tiles in ((low, -1, before), (high, 1, after)):
                rooms = [sign * room for room in (*range(0, reach, size), reach)]
                m.d.sync += limit.eq(select(m, tiles, rooms, limit.shape()))
        return m
