"""The cost of coding a vector."""

from mvcore_model.fast.order import Vector
from mvcore_model.host.jit import inline, inner


@inner
def vector_cost(weight: int, vector: Vector, predictor: Vector) -> int:
    return weight * (code_bits(vector[0] - predictor[0]) + code_bits(vector[1] - predictor[1]))


@inline
def code_bits(value: int) -> int:
    """The length of a signed Exp-Golomb code."""
    bits, size = 1, abs(value)
    while size:
        bits, size = bits + 2, size >> 1
    return bits
