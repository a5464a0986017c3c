"""The cost of coding a vector."""

from typing import Any

from amaranth import Module, Signal, Value

from mvcore_model.config import QUARTER_BITS
from mvcore_rtl.pipeline import delay, register

# From a vector until `rate_of` reads the weight.
_WEIGHED = 4


def lambda_of(m: Module, settings: Any, context: Any, clocks: int = _WEIGHED) -> Value:
    """The λ of a block's controls, some clocks after its `context`, or else the frame's."""
    if len(context.weight):
        return delay(m, context.weight, clocks, "weight")
    return settings.lambda_


def rate_of(
    m: Module, vector: Any, predictor: Any, fraction: int, weight: Value, of: str = ""
) -> Value:
    """After `Latency.rate` clocks: the weight times the bits of a vector's distance from its
    predictor. Both have `fraction` bits below the point. `of` begins its registers' names."""
    half_bits = half_bits_of(m, vector, predictor, fraction, of)
    return delay(m, (half_bits * weight) << 1, 2, f"{of}rate")


def half_bits_of(m: Module, vector: Any, predictor: Any, fraction: int, of: str) -> Value:
    """After four clocks: half of those bits."""
    lengths = []
    for axis in "xy":
        mvd = register(m, vector[axis] - predictor[axis], f"{of}mvd_{axis}")
        lengths.append(_size_bits(m, mvd, QUARTER_BITS - fraction, f"{of}mvd_{axis}"))
    return register(m, sum(lengths) + 1, f"{of}half_bits")


def _size_bits(m: Module, value: Value, zeros: int, name: str) -> Value:
    """The bit length of |value| << zeros. Its signed Exp-Golomb code has twice as many, and one."""
    size = register(m, abs(value), f"{name}_size")
    length = Signal(range(len(size) + zeros + 1))
    for at, bit in enumerate(size):
        with m.If(bit):
            m.d.comb += length.eq(at + 1 + zeros)
    return register(m, length, f"{name}_bits")
