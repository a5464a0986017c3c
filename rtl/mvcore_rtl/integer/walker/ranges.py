"""The legal vectors of a part: the border, and adaptive range."""

from typing import Any

from amaranth import Module, Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.pipeline import register


def _larger(a: Any, b: Any) -> Value:
    return Mux(a > b, a, b)


def _smaller(a: Any, b: Any) -> Value:
    return Mux(a < b, a, b)


def within_border(m: Module, config: Config, block: Any, part: Any) -> Any:
    """After two clocks: a part has its block's room, and the rest of the block."""
    border = Signal.like(block, reset_less=True)
    for axis, side, reach in zip("xy", (part.w, part.h), config.reach, strict=True):
        before, after = part[axis] * GRAIN, config.block - (part[axis] + side) * GRAIN
        low = register(m, block.low[axis] - before, f"room_low_{axis}")
        high = register(m, block.high[axis] + after, f"room_high_{axis}")
        m.d.sync += border.low[axis].eq(_larger(low, -reach))
        m.d.sync += border.high[axis].eq(_smaller(high, reach))
    return border


def narrowed(
    m: Module, config: Config, border: Any, predictor: Any, unit: Any, margin: Value, adapts: Value
) -> Any:
    """Four clocks after the whole unit's vector: if the range `adapts`, a part may go as far from
    the predictor as that vector did, and by its margin further."""
    gaps = [register(m, unit[axis] - predictor[axis], f"gap_{axis}") for axis in "xy"]
    x, y = (register(m, abs(gap), f"far_{axis}") for gap, axis in zip(gaps, "xy", strict=True))
    radius = register(m, _larger(x, y) + margin, "radius")
    limits = Signal.like(border)
    m.d.comb += [limits.eq(border), limits.radius.eq(Mux(adapts, radius, config.range))]
    for axis in "xy":
        low = register(m, predictor[axis] - radius, f"low_{axis}")
        high = register(m, predictor[axis] + radius, f"high_{axis}")
        with m.If(adapts):
            m.d.comb += limits.low[axis].eq(_larger(low, border.low[axis]))
            m.d.comb += limits.high[axis].eq(_smaller(high, border.high[axis]))
    return limits
