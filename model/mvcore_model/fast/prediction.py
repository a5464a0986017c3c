"""The picture that a field of vectors predicts, and its quality."""

import math

import numpy as np
from numba import types

from mvcore_model.config import QUARTERS, WHITE, Config
from mvcore_model.errors import InputError
from mvcore_model.fast import lifting
from mvcore_model.fast.interpolator import sources, with_half_pixels
from mvcore_model.fast.simd import fill_column
from mvcore_model.fast.window import displacement, origin_of, surround
from mvcore_model.host.jit import compiled
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.standards import standard_of
from mvcore_model.tiling import BLOCK

MAX_PSNR = 100.0


def predict(config: Config, reference: Frame, rows: Rows) -> Frame:
    """Move each block of the reference by its vector."""
    if config.domain == "wavelet":
        return lifting.predict(reference, rows, config.band_bits)
    vectors = [QUARTERS * rows["mvx"], QUARTERS * rows["mvy"]]
    blocks = np.column_stack([*(rows[name] for name in "xywh"), *vectors]).astype(np.int64)
    (height, width), wider = reference.shape, surround(config, [reference])[0]
    for farthest, reach in zip(abs(blocks[:, 4:]).max(axis=0), config.reach, strict=True):
        if farthest > QUARTERS * reach:
            raise InputError(f"a vector lies beyond the range, {reach}")
    predicted, stride = np.zeros_like(wider), wider.shape[1]
    samples, plane = with_half_pixels(config, wider), wider.size * bool(config.fraction)
    origin = origin_of(config, stride)
    move_blocks(config, samples, stride, plane, origin, blocks, predicted.ravel())
    return predicted[:height, :width].copy()


def move_blocks(
    config: Config,
    reference: np.ndarray,
    stride: int,
    plane: int,
    origin: int,
    blocks: np.ndarray,
    predicted: np.ndarray,
) -> None:
    """As a decoder of the core's standard does. The `reference` has its half pixels."""
    if taps := standard_of(config).quarters:
        _filter_blocks(reference, stride, np.array(taps, np.int32), origin, blocks, predicted)
    else:
        _average_blocks(reference, stride, plane, origin, blocks, predicted)


@compiled
def _filter_blocks(
    pixels: np.ndarray,
    stride: int,
    taps: np.ndarray,
    origin: int,
    blocks: np.ndarray,
    predicted: np.ndarray,
) -> None:
    """With the `taps` of each quarter: along the rows, and then down their sums."""
    count, gain = taps.shape[1], taps[0].sum() ** 2
    for x, y, w, h, mvx, mvy in blocks:
        across, down, here = taps[mvx % QUARTERS], taps[mvy % QUARTERS], y * stride + x
        first = origin + here + displacement(stride, mvx, mvy) - (count // 2 - 1) * (stride + 1)
        sums = np.zeros((h + count - 1, w), np.int32)
        for row, tap in np.ndindex(len(sums), count):
            line = pixels[first + row * stride + tap :]
            for column in range(w):
                sums[row, column] += across[tap] * line[column]
        for row, column in np.ndindex(h, w):
            total = gain // 2
            for tap in range(count):
                total += down[tap] * sums[row + tap, column]
            predicted[here + row * stride + column] = min(max(total // gain, 0), WHITE)


@compiled
def _average_blocks(
    reference: np.ndarray,
    stride: int,
    plane: int,
    origin: int,
    blocks: np.ndarray,
    predicted: np.ndarray,
) -> None:
    for x, y, w, h, mvx, mvy in blocks:
        for left in range(0, w, BLOCK):
            here = y * stride + x + left
            there = sources(stride, plane, origin + here, mvx, mvy)
            fill_column(stride, predicted, here, reference, there, w - left, h)


def psnr(current: Frame, predicted: Frame) -> float:
    """In dB, over the picture's own pixels."""
    if current.shape != predicted.shape:
        raise InputError(f"a frame of shape {current.shape} has a prediction of {predicted.shape}")
    squares = _squared_error(current.ravel(), predicted.ravel())
    return (
        min(10 * math.log10(WHITE**2 * current.size / squares), MAX_PSNR) if squares else MAX_PSNR
    )


@compiled
def _squared_error(current: np.ndarray, predicted: np.ndarray) -> int:
    squares = 0
    for at in range(len(current)):
        error = types.int32(current[at]) - types.int32(predicted[at])
        squares += types.int32(error * error)
    return squares
