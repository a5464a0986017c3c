"""Vectors, and the one order in which candidates are compared."""

from mvcore_model.config import QUARTERS
from mvcore_model.host.jit import inline

# (x, y), in quarter pixels. An integer vector is one whose parts are both whole pixels.
Vector = tuple[int, int]

# One number that sorts as (cost, |x| + |y|, y, x) does, so the lowest key wins.
Key = int
NO_KEY = 2**62

# The bits of a key for each of x, y and their length: room for just under 256 pixels either way.
_BITS = (2 * 256 * QUARTERS - 1).bit_length()
_MASK, _BIAS = (1 << _BITS) - 1, 1 << _BITS - 1
LONGEST = _BIAS - 1
DEAREST = (NO_KEY >> 3 * _BITS) - 1


@inline
def key_of(cost: int, x: int, y: int) -> Key:
    """The key of a cost up to `DEAREST`, at a vector whose parts lie within ±`LONGEST`."""
    return cost << 3 * _BITS | (abs(x) + abs(y)) << 2 * _BITS | (y + _BIAS) << _BITS | (x + _BIAS)


@inline
def cost_of(key: Key) -> int:
    return key >> 3 * _BITS


@inline
def vector_of(key: Key) -> Vector:
    return (key & _MASK) - _BIAS, (key >> _BITS & _MASK) - _BIAS


@inline
def preferred(cheapest: Key, lowest_variance: Key, threshold: int) -> Key:
    """Of a search's two winners, the one by variance if its variance is within the threshold.
    Without the variance metric that one is `NO_KEY`, and lies beyond every threshold."""
    return lowest_variance if cost_of(lowest_variance) <= threshold else cheapest


@inline
def median_of(a: Vector, b: Vector, c: Vector) -> Vector:
    """For each axis, the middle one of three vectors."""
    x = max(min(a[0], b[0]), min(max(a[0], b[0]), c[0]))
    y = max(min(a[1], b[1]), min(max(a[1], b[1]), c[1]))
    return x, y
