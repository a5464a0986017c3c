"""The samples between pixels. The hardware filters a patch at a time, and the model a frame.

A frame's half pixels lie in four planes, one after another: the pixels themselves, and those half a
pixel to their right, below them, and both.
"""

import numpy as np
from numba.types import int16, int32

from mvcore_model.config import WHITE, Config
from mvcore_model.host.jit import compiled, inline
from mvcore_model.spec.standards import MPEG2, Standard, standard_of

SAMPLE = np.min_scalar_type(WHITE)

_MOST_PAIRS = 4  # of taps


def with_half_pixels(config: Config, picture: np.ndarray) -> np.ndarray:
    """The picture, flattened, with the other three planes if the core has a fractional stage."""
    if not config.fraction:
        return picture.ravel()
    planes = np.zeros((4, picture.size), SAMPLE)
    planes[0] = picture.ravel()
    if standard_of(config) is MPEG2:
        _bilinear(planes, picture.shape[1])
    else:
        _separable(planes, picture.shape[1], standard_of(config))
    return planes.ravel()


def _bilinear(planes: np.ndarray, stride: int) -> None:
    pixels = planes[0].astype(np.uint16)
    pairs = pixels[:-1] + pixels[1:]
    planes[1, :-1] = (pairs + 1) >> 1
    planes[2, :-stride] = (pixels[:-stride] + pixels[stride:] + 1) >> 1
    planes[3, : -stride - 1] = (pairs[:-stride] + pairs[stride:] + 2) >> 2


def _separable(planes: np.ndarray, stride: int, standard: Standard) -> None:
    pixels, taps, bits = planes[0].astype(np.int16), standard.taps, standard.tap_bits
    across, other = np.zeros_like(pixels), np.zeros_like(pixels)
    outside_in = (0, *taps[: len(taps) // 2])[-_MOST_PAIRS:]
    _filter(pixels, 1, outside_in, bits, across, planes[1])
    _filter(pixels, stride, outside_in, bits, other, planes[2])
    _filter(across, stride, outside_in, 2 * bits, other, planes[3])


@compiled
def _filter(
    line: np.ndarray,
    step: int,
    taps: tuple[int, ...],
    bits: int,
    sums: np.ndarray,
    samples: np.ndarray,
) -> None:
    """Between each value and the one a `step` further on: the filter's sum, and its sample. The
    `taps` are those of each pair of values, from the outermost in."""
    a, b, c, d = line, line[step:], line[2 * step :], line[3 * step :]
    e, f, g, h = line[4 * step :], line[5 * step :], line[6 * step :], line[7 * step :]
    far, outer, middle, inner = int16(taps[0]), int16(taps[1]), int16(taps[2]), int16(taps[3])
    sums, samples, half = sums[3 * step :], samples[3 * step :], int32(1 << bits - 1)
    for at in range(len(h)):
        total = int32(far * (a[at] + h[at]) + outer * (b[at] + g[at]))
        total = int32(total + middle * (c[at] + f[at]) + inner * (d[at] + e[at]))
        sums[at] = total
        samples[at] = min(max(int32(total + half) >> (bits & 31), 0), WHITE)


@inline
def sources(stride: int, plane: int, start: int, x: int, y: int) -> tuple[int, int]:
    """The two positions whose rounded mean is the sample at a vector from `start`. They are the
    same but at a quarter pixel. Of its four nearest half pixels, they are those of planes 1 and 2.
    """
    left, right, upper, lower = x >> 1, (x + 1) >> 1, y >> 1, (y + 1) >> 1
    if (left + upper) & 1 == 0:
        left, right = right, left
    return start + _half(stride, plane, left, upper), start + _half(stride, plane, right, lower)


@inline
def _half(stride: int, plane: int, x: int, y: int) -> int:
    """How far a vector of half pixels moves a position."""
    return (y >> 1) * stride + (x >> 1) + plane * ((x & 1) + 2 * (y & 1))
