"""The interpolator's values: MPEG-2's samples at half pixels."""

from mvcore_model.fast.window import displacement
from mvcore_model.host.jit import inline
from mvcore_model.spec.config import QUARTERS


@inline
def is_fractional(part: int) -> bool:
    """Whether a vector's x or y lies between pixels."""
    return part & QUARTERS - 1 != 0


@inline
def corners(stride: int, start: int, x: int, y: int) -> tuple[int, int, int, int]:
    """The four pixels whose rounded mean is the sample at a vector from `start`.

    Counting a pixel twice where the vector is whole gives MPEG-2's rounding in every case.
    """
    upper, right = start + displacement(stride, x, y), int(is_fractional(x))
    lower = upper + is_fractional(y) * stride
    return upper, upper + right, lower, lower + right
