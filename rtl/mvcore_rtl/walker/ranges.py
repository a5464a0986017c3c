"""The legal vectors of a part: the border, and adaptive range."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import register


def _larger(a: Any, b: Any) -> Value:
    return Mux(a > b, a, b)


def _smaller(a: Any, b: Any) -> Value:
    return Mux(a < b, a, b)


class Ranges(wiring.Component):
    """Follows `whole`, the unit's vector, within six clocks, and the other inputs sooner.
    A `margin` of 0 stands for the whole unit, which is searched at full range."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "tile": In(shapes.limits),
                "part": In(shapes.part),
                "predictor": In(shapes.whole),
                "whole": In(shapes.whole),
                "margin": In(4),
                "o": Out(shapes.limits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        border = self._border(m) if self._config.border == "inside" else self.tile
        if not self._config.adaptive_range:
            m.d.comb += self.o.eq(border)
            return m

        x, y = (register(m, abs(register(m, self.whole[a] - self.predictor[a]))) for a in "xy")
        radius = register(m, _larger(x, y) + self.margin)
        m.d.sync += self.o.eq(border)
        lows, highs = (
            {axis: register(m, self.predictor[axis] + offset) for axis in "xy"}
            for offset in (-radius, radius)
        )
        with m.If(self.settings.range_adapts & self.margin.any()):
            m.d.sync += self.o.radius.eq(radius)
            for axis in "xy":
                m.d.sync += self.o.low[axis].eq(_larger(lows[axis], border.low[axis]))
                m.d.sync += self.o.high[axis].eq(_smaller(highs[axis], border.high[axis]))
        return m

    def _border(self, m: Module) -> Any:
        """A part has the tile's room, and the rest of the tile."""
        border, reach, part = Signal.like(self.o), self._config.range, self.part
        m.d.sync += border.radius.eq(reach)
        for axis, side in (("x", part.w), ("y", part.h)):
            before = part[axis] * GRAIN
            after = self._config.block - (part[axis] + side) * GRAIN
            low, high = (
                register(m, self.tile.low[axis] - before),
                register(m, self.tile.high[axis] + after),
            )
            m.d.sync += [
                border.low[axis].eq(_larger(low, -reach)),
                border.high[axis].eq(_smaller(high, reach)),
            ]
        return border
