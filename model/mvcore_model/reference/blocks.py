"""Blocks and vectors, which all the stages exchange. x grows to the right, and y downwards."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Pixels or wavelet coefficients, by row and column. They are wide enough for any sum.
Samples = NDArray[np.int64]


class Vector(NamedTuple):
    """From a block to its match, in pixels: `current[y, x] ≈ reference[y + mvy, x + mvx]`.

    A search's vectors are integers. A fractional one, such as 1.5, is exact as a float.
    """

    x: float
    y: float


ZERO = Vector(0, 0)


class Box(NamedTuple):
    """The top-left pixel and the size of a block, or of a part of one."""

    x: int
    y: int
    w: int
    h: int
