"""The DCT and the quantiser. Coefficients and levels are kept in zigzag order."""

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.mpeg2.macroblocks import Blocks, Flags

MAX_QSCALE = 31

Scales = NDArray[np.int64]  # one for each row of macroblocks

_MAX_COEFFICIENT = 2047
_DC_STEP = 8
_INTER_WEIGHT = 16
_INTRA_ROUNDING = 3 / 8  # as in Test Model 5
_INTRA_MATRIX = (
    (8, 16, 19, 22, 26, 27, 29, 34),
    (16, 16, 22, 24, 27, 29, 34, 37),
    (19, 22, 26, 27, 29, 34, 34, 38),
    (22, 22, 26, 27, 29, 34, 37, 40),
    (22, 26, 27, 29, 32, 35, 40, 48),
    (26, 27, 29, 32, 35, 40, 48, 58),
    (26, 27, 29, 34, 38, 46, 56, 69),
    (27, 29, 35, 38, 46, 56, 69, 83),
)


def _zigzag_key(index: int) -> tuple[int, int]:
    row, column = divmod(index, 8)
    return row + column, row if (row + column) % 2 else column


_ZIGZAG = sorted(range(64), key=_zigzag_key)
_COSINES = np.cos(np.outer(np.arange(8), np.arange(8) + 0.5) * np.pi / 8) / 2
_COSINES[0] /= np.sqrt(2)
_INTRA_WEIGHTS = np.array(_INTRA_MATRIX, np.int32).ravel()[_ZIGZAG]


def _two_dimensional(
    matrix: NDArray[np.float64], blocks: NDArray[np.number]
) -> NDArray[np.float64]:
    return (matrix @ blocks.reshape(-1, 8, 8).astype(np.float64) @ matrix.T).reshape(blocks.shape)


class Residual:
    """What prediction leaves of a picture, transformed once and ready for any quantiser."""

    def __init__(self, samples: Blocks, intra: Flags) -> None:
        coefficients = _two_dimensional(_COSINES, samples).take(_ZIGZAG, axis=-1)
        # Whole numbers, so that the last bit of a cosine seldom decides a level.
        coefficients = np.rint(coefficients).astype(np.float32)
        self._intra = intra
        kind = intra[..., None, None]
        self._weights = np.where(kind, _INTRA_WEIGHTS, _INTER_WEIGHT)
        self._rounding = np.where(kind, _INTRA_ROUNDING, 0).astype(np.float32)
        self._signs = np.sign(coefficients).astype(np.int16)
        self._steps = np.abs(coefficients) * 8 / self._weights.astype(np.float32)  # at scale 1
        self._dc = np.rint(coefficients[intra, :, 0] / _DC_STEP)

    def quantise(self, scales: Scales) -> Blocks:
        """Levels. A scale above 31 is coded as 31, less the coefficients that it would drop."""
        wanted = scales.astype(np.float32)[:, None, None, None]
        coded = np.minimum(wanted, MAX_QSCALE)
        levels = (self._steps / coded + self._rounding).astype(np.int16)
        if scales.max() > MAX_QSCALE:
            levels *= self._steps / wanted + self._rounding >= 1
        # Some decoders, FFmpeg among them, leave out saturation: never ask for it.
        levels = np.minimum(levels, ((_MAX_COEFFICIENT / coded - 1) / 2).astype(np.int16))
        levels *= self._signs
        levels[self._intra, :, 0] = self._dc
        return levels

    def reconstruct(self, levels: Blocks, scales: Scales) -> Blocks:
        """The samples that a decoder adds to its prediction."""
        doubled = 2 * np.abs(levels) + ~self._intra[..., None, None]
        coded = np.minimum(scales, MAX_QSCALE).astype(np.int32)[:, None, None, None]
        coefficients = np.sign(levels) * (doubled * self._weights * coded >> 4)
        coefficients[self._intra, :, 0] = _DC_STEP * levels[self._intra, :, 0]
        present = levels.any(axis=-1) | self._intra[..., None]
        blocks = coefficients[present]
        blocks[:, -1] ^= ~blocks.sum(axis=-1) & 1  # mismatch control: the sum must be odd
        samples = np.zeros_like(levels)
        samples[present] = np.rint(_two_dimensional(_COSINES.T, blocks[:, np.argsort(_ZIGZAG)]))
        return samples
