"""The interpolator's values: the samples between pixels."""

import numpy as np

from mvcore_model.host.jit import inline

# Whatever the core, the model's candidates have this many bits below the point. Searches and
# neighbours count in whole pixels.
FRACTION = 1
PIXEL = 1 << FRACTION


@inline
def is_whole(part: int) -> bool:
    """Whether a vector's x or y lies on a pixel."""
    return part & PIXEL - 1 == 0


@inline
def interpolate(
    plane: np.ndarray, stride: int, start: int, x: int, y: int, row: np.ndarray
) -> None:
    """Fill `row` from a flattened plane, at a vector from `start`.

    Counting a pixel twice where the vector is whole gives MPEG-2's rounding in every case.
    """
    upper, right = start + (y >> FRACTION) * stride + (x >> FRACTION), int(not is_whole(x))
    lower = upper + int(not is_whole(y)) * stride
    a, b, c, d = plane[upper:], plane[upper + right :], plane[lower:], plane[lower + right :]
    for at in range(len(row)):
        row[at] = np.uint16(a[at] + b[at] + c[at] + d[at] + 2) >> 2
