"""The coded cost of a difference. `spec.coded` says what it estimates."""

import numpy as np

from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.coded import H264_PRICES, LARGEST, SCALE_BITS, TRANSFORM, Prices, scales

_SIDE = len(TRANSFORM)
_ODD_INDICES = np.add.outer(np.arange(_SIDE) % 2, np.arange(_SIDE) % 2)
_HADAMARD = np.array([[1, 1], [1, -1]])


def sizes(difference: Samples, qp: int, prices: Prices = H264_PRICES) -> Samples:
    """Of the coefficients of each 4x4, in sixteenths of the quantiser's step."""
    coefficients = np.array(TRANSFORM) @ _squares(difference, _SIDE) @ np.transpose(TRANSFORM)
    scaled = coefficients * np.take(scales(qp), _ODD_INDICES) >> SCALE_BITS
    scaled = scaled.clip(~LARGEST, LARGEST)
    for row, column in prices.lows:
        cells = _squares(scaled[..., row, column], len(_HADAMARD))
        cells[:] = _HADAMARD @ cells @ _HADAMARD >> 1
    return np.minimum(np.where(scaled < 0, ~scaled, scaled), LARGEST)


def cost(difference: Samples, qp: int, prices: Prices = H264_PRICES) -> int:
    return int(np.take(prices.costs, sizes(difference, qp, prices)).sum())


def energy(difference: Samples, qp: int, prices: Prices = H264_PRICES) -> int:
    """The distortion, if no residual is sent."""
    return int(np.take(prices.energies, sizes(difference, qp, prices)).sum())


def _squares(values: Samples, side: int) -> Samples:
    """A view by row and column of squares."""
    return values.reshape(len(values) // side, side, -1, side).swapaxes(1, 2)
