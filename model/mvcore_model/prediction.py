"""The picture that a field of vectors predicts, and its quality."""

import math

import numpy as np

from mvcore_model import lifting
from mvcore_model.config import Config
from mvcore_model.jit import compiled
from mvcore_model.results import Frame, Rows

MAX_PSNR = 100.0


def predict(config: Config, reference: Frame, rows: Rows) -> Frame:
    """Move each block of the reference by its vector."""
    if config.domain == "wavelet":
        return lifting.predict(reference, rows, config.band_bits)
    predicted = np.empty(reference.shape, np.uint8)
    vectors = np.column_stack([2 * rows["mvx"], 2 * rows["mvy"]])
    places = np.column_stack([rows["x"], rows["y"], rows["w"], rows["h"]])
    _compensate(np.array(reference, order="C"), np.hstack([places, vectors]).astype(int), predicted)
    return predicted


@compiled
def _compensate(reference: Frame, blocks: np.ndarray, predicted: Frame) -> None:
    height, width = reference.shape
    for left, top, across, down, mvx, mvy in blocks:
        for y in range(top, min(top + down, height)):
            upper = reference[min(max(y + (mvy >> 1), 0), height - 1)]
            lower = reference[min(max(y + (mvy + 1 >> 1), 0), height - 1)]
            for x in range(left, min(left + across, width)):
                a = min(max(x + (mvx >> 1), 0), width - 1)
                b = min(max(x + (mvx + 1 >> 1), 0), width - 1)
                predicted[y, x] = np.int64(upper[a] + upper[b] + lower[a] + lower[b]) + 2 >> 2


def psnr(current: Frame, predicted: Frame) -> float:
    """In dB, over the picture's own pixels."""
    error = current.astype(np.int16) - predicted
    squares = int(np.einsum("ij,ij->", error, error, dtype=np.int64))
    return min(10 * math.log10(255**2 * error.size / squares), MAX_PSNR) if squares else MAX_PSNR
