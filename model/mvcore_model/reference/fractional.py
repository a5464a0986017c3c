"""SATD, by which the fractional stages can measure a candidate."""

import numpy as np

from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.fractional import HADAMARD

_SIGNS = np.kron([[1, 1], [1, -1]], [[1, 1], [1, -1]])


def satd(difference: Samples) -> int:
    """Half the sum of the absolute Hadamard coefficients of each 4x4. It is nearer than the SAD to
    what the difference costs to code."""
    height, width = difference.shape
    squares = difference.reshape(height // HADAMARD, HADAMARD, width // HADAMARD, HADAMARD)
    return int(np.abs(_SIGNS @ squares.swapaxes(1, 2) @ _SIGNS).sum()) // 2
