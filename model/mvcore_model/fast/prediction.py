"""The picture that a field of vectors predicts, and its quality."""

import math

import numpy as np

from mvcore_model.errors import InputError
from mvcore_model.fast import lifting
from mvcore_model.fast.interpolator import PIXEL, interpolate
from mvcore_model.fast.window import surround
from mvcore_model.host.jit import compiled
from mvcore_model.spec.config import Config
from mvcore_model.spec.results import Frame, Rows

MAX_PSNR = 100.0


def predict(config: Config, reference: Frame, rows: Rows) -> Frame:
    """Move each block of the reference by its vector."""
    if config.domain == "wavelet":
        return lifting.predict(reference, rows, config.band_bits)
    vectors = [PIXEL * rows["mvx"], PIXEL * rows["mvy"]]
    blocks = np.column_stack([*(rows[name] for name in "xywh"), *vectors]).astype(np.int64)
    (height, width), wider = reference.shape, surround(config, reference)
    if abs(blocks[:, 4:]).max() > PIXEL * config.range:
        raise InputError(f"a vector lies beyond the range, {config.range}")
    predicted = np.zeros_like(wider)
    _compensate(wider, config.range, blocks, predicted)
    return predicted[:height, :width].copy()


@compiled
def _compensate(reference: Frame, margin: int, blocks: np.ndarray, predicted: Frame) -> None:
    plane, stride = reference.ravel(), reference.shape[1]
    for left, top, w, h, mvx, mvy in blocks:
        for y in range(top, top + h):
            start = (margin + y) * stride + margin + left
            interpolate(plane, stride, start, mvx, mvy, predicted[y, left : left + w])


def psnr(current: Frame, predicted: Frame) -> float:
    """In dB, over the picture's own pixels."""
    error = np.subtract(current, predicted, dtype=np.int32)
    squares = int(np.square(error, out=error).sum(dtype=np.int64))
    return min(10 * math.log10(255**2 * error.size / squares), MAX_PSNR) if squares else MAX_PSNR
