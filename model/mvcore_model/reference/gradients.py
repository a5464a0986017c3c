"""Where a rectangle lies between pixels, as its gradients tell.

Near a match, the error e is about the gradient g times the distance d that is left. Least squares
give (Σ g gᵀ) d = Σ g e, as in Lucas and Kanade's flow.
"""

import numpy as np

from mvcore_model.config import QUARTERS
from mvcore_model.reference import window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.selector import Limits
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import (
    DAMPING,
    FARTHEST,
    GAIN_BITS,
    GRADIENT_ROWS,
    STRIDE_BITS,
    STRIDES,
)


def centre(
    current: Samples, reference: Samples, box: Box, winner: Vector, limits: Limits
) -> Vector:
    """The legal vector of quarter pixels that the gradients at a whole-pixel `winner` point to."""
    rows = np.isin(np.arange(box.h) % GRAIN, GRADIENT_ROWS)

    def theirs(right: int, down: int) -> Samples:
        return window.read(reference, box, int(winner.x) + right, int(winner.y) + down)[rows]

    errors = window.read(current, box)[rows] - theirs(0, 0)
    across, down = theirs(1, 0) - theirs(-1, 0), theirs(0, 1) - theirs(0, -1)
    gradients = np.stack([across.ravel(), down.ravel()])
    matrix = gradients @ gradients.T + DAMPING * np.eye(2, dtype=np.int64)
    quarters = solve(matrix, gradients @ errors.ravel() << GAIN_BITS).clip(-FARTHEST, FARTHEST)
    x, y = (winner + quarters / QUARTERS).tolist()
    return Vector(min(max(x, limits.left), limits.right), min(max(y, limits.top), limits.bottom))


def solve(matrix: Samples, residual: Samples) -> Samples:
    """About the d for which `matrix @ d == residual`, rounded, with no division.

    It steps along each axis in turn, to the side that the residual points to, in shrinking strides.
    """
    distance = np.zeros(2, np.int64)
    for stride in STRIDES:
        for axis in range(2):
            sign = 1 if residual[axis] >= 0 else -1
            distance[axis] += sign * stride
            residual = residual - sign * (matrix[axis] * stride >> STRIDE_BITS)
    return (distance + (1 << STRIDE_BITS - 1)) >> STRIDE_BITS
