"""The coded cost of a difference. `spec.coded` says what it estimates."""

import numpy as np

from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.coded import COSTS, ENERGIES, LARGEST, SCALE_BITS, TRANSFORM, scales

_SIDE = len(TRANSFORM)
_ODD_INDICES = np.add.outer(np.arange(_SIDE) % 2, np.arange(_SIDE) % 2)


def sizes(difference: Samples, qp: int) -> Samples:
    """Of the coefficients of each 4x4, in sixteenths of the quantiser's step."""
    height, width = difference.shape
    squares = difference.reshape(height // _SIDE, _SIDE, width // _SIDE, _SIDE).swapaxes(1, 2)
    coefficients = np.array(TRANSFORM) @ squares @ np.transpose(TRANSFORM)
    scaled = coefficients * np.take(scales(qp), _ODD_INDICES) >> SCALE_BITS
    return np.minimum(np.where(scaled < 0, ~scaled, scaled), LARGEST)


def cost(difference: Samples, qp: int) -> int:
    return int(np.take(COSTS, sizes(difference, qp)).sum())


def energy(difference: Samples, qp: int) -> int:
    """The distortion, if no residual is sent."""
    return int(np.take(ENERGIES, sizes(difference, qp)).sum())
