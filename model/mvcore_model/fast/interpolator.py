"""The samples between pixels. The hardware filters a patch at a time, and the model a frame.

A frame's half pixels lie in four planes, one after another: the pixels themselves, and those half a
pixel to their right, below them, and both.
"""

import numpy as np

from mvcore_model.config import WHITE, Config
from mvcore_model.host.jit import compiled, inline
from mvcore_model.spec.fractional import SIX_TAPS, TAP_BITS
from mvcore_model.spec.standards import standard_of

SAMPLE = np.min_scalar_type(WHITE)

_OUTER, _MIDDLE, _INNER = SIX_TAPS[:3]


def with_half_pixels(config: Config, picture: np.ndarray) -> np.ndarray:
    """The picture, flattened, with the other three planes if the core has a fractional stage."""
    if not config.fraction:
        return picture.ravel()
    planes = np.zeros((4, picture.size), SAMPLE)
    planes[0] = picture.ravel()
    (_six_taps if standard_of(config).taps == SIX_TAPS else _bilinear)(planes, picture.shape[1])
    return planes.ravel()


def _bilinear(planes: np.ndarray, stride: int) -> None:
    pixels = planes[0].astype(np.uint16)
    pairs = pixels[:-1] + pixels[1:]
    planes[1, :-1] = (pairs + 1) >> 1
    planes[2, :-stride] = (pixels[:-stride] + pixels[stride:] + 1) >> 1
    planes[3, : -stride - 1] = (pairs[:-stride] + pairs[stride:] + 2) >> 2


def _six_taps(planes: np.ndarray, stride: int) -> None:
    pixels = planes[0].astype(np.int16)
    across, other = np.zeros_like(pixels), np.zeros_like(pixels)
    _filter(pixels, 1, TAP_BITS, across, planes[1])
    _filter(pixels, stride, TAP_BITS, other, planes[2])
    _filter(across, stride, 2 * TAP_BITS, other, planes[3])


@compiled
def _filter(line: np.ndarray, step: int, bits: int, sums: np.ndarray, samples: np.ndarray) -> None:
    """Between each value and the one a `step` further on: the filter's sum, and its sample."""
    a, b, c = line, line[step:], line[2 * step :]
    d, e, f = line[3 * step :], line[4 * step :], line[5 * step :]
    sums, samples = sums[2 * step :], samples[2 * step :]
    for at in range(len(f)):
        total = _OUTER * (a[at] + f[at]) + _MIDDLE * (b[at] + e[at]) + _INNER * (c[at] + d[at])
        sums[at] = total
        samples[at] = min(max((total + (1 << bits - 1)) >> bits, 0), WHITE)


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
