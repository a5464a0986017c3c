"""The coded cost of a difference. `spec.coded` says what it estimates."""

import numpy as np

from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.coded import COSTS, ENERGIES, LARGEST, LOWS, SCALE_BITS, TRANSFORM, scales

_SIDE = len(TRANSFORM)
_ODD_INDICES = np.add.outer(np.arange(_SIDE) % 2, np.arange(_SIDE) % 2)
_HADAMARD = np.array([[1, 1], [1, -1]])


def sizes(difference: Samples, qp: int, lows: bool = False) -> Samples:
    """Of the coefficients of each 4x4, in sixteenths of the quantiser's step. With `lows`, those of
    each 8x8 cell are transformed once more."""
    coefficients = np.array(TRANSFORM) @ _squares(difference, _SIDE) @ np.transpose(TRANSFORM)
    scaled = coefficients * np.take(scales(qp), _ODD_INDICES) >> SCALE_BITS
    scaled = scaled.clip(~LARGEST, LARGEST)
    for row, column in LOWS if lows else ():
        cells = _squares(scaled[..., row, column], len(_HADAMARD))
        cells[:] = _HADAMARD @ cells @ _HADAMARD >> 1
    return np.minimum(np.where(scaled < 0, ~scaled, scaled), LARGEST)


def cost(difference: Samples, qp: int, lows: bool = False) -> int:
    return int(np.take(COSTS, sizes(difference, qp, lows)).sum())


def energy(difference: Samples, qp: int, lows: bool = False) -> int:
    """The distortion, if no residual is sent."""
    return int(np.take(ENERGIES, sizes(difference, qp, lows)).sum())


def _squares(values: Samples, side: int) -> Samples:
    """A view by row and column of squares."""
    return values.reshape(len(values) // side, side, -1, side).swapaxes(1, 2)
