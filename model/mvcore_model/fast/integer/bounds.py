"""The lower bound of a candidate's SAD, from the sums of its four quadrants."""

from mvcore_model.fast.simd import column_sums
from mvcore_model.fast.window import Window, displacement
from mvcore_model.host.jit import inner
from mvcore_model.tiling import BLOCK

HALF = BLOCK // 2


@inner
def lower_bound(window: Window, corner: int, x: int, y: int) -> int:
    """For the block at `corner`, and the candidate at an integer vector."""
    stride, bound = window.stride, 0
    for quadrant in range(4):
        here = corner + HALF * ((quadrant >> 1) * stride + (quadrant & 1))
        there = (here + displacement(stride, x, y),)
        sums = column_sums(stride, window.current, here, window.reference, there, HALF, HALF)
        bound += abs(sums[1])
    return bound
