"""The interpolator: the samples between pixels, as MPEG-2 and as H.264 define them."""

from math import ceil, floor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mvcore_model.config import WHITE
from mvcore_model.reference import window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.spec.fractional import SIX_TAPS, TAP_BITS


def candidate(planes: Samples, box: Box, vector: Vector) -> Samples:
    """MPEG-2's samples at a vector of whole or half pixels.

    Each is the rounded mean of the one, two or four pixels that lie nearest.
    """
    nearest = [
        window.read(planes, box, mvx, mvy)
        for mvy in {floor(vector.y), ceil(vector.y)}
        for mvx in {floor(vector.x), ceil(vector.x)}
    ]
    return _mean(nearest)


def h264_candidate(planes: Samples, box: Box, vector: Vector) -> Samples:
    """H.264's samples at a vector of whole, half or quarter pixels.

    A quarter pixel is the rounded mean of the two nearest on the grid of half pixels. Of four that
    are as near, it takes the two that lie between pixels along one axis only.
    """
    columns, rows = ({floor(2 * part), ceil(2 * part)} for part in vector)
    nearest = [(x, y) for x in columns for y in rows]
    if len(nearest) == 4:
        nearest = [(x, y) for x, y in nearest if (x + y) % 2]
    return _mean([_half_pixels(planes, box, x, y) for x, y in nearest])


def _half_pixels(planes: Samples, box: Box, x: int, y: int) -> Samples:
    """At a vector that counts half pixels. The second filter takes the first one's sums as they
    are, so there is only one rounding."""
    more, before = len(SIX_TAPS) - 1, len(SIX_TAPS) // 2 - 1
    patch = Box(box.x - before * (x % 2), box.y - before * (y % 2), box.w, box.h)
    patch = patch._replace(w=box.w + more * (x % 2), h=box.h + more * (y % 2))
    sums, bits = window.read(planes, patch, x // 2, y // 2), 0
    for axis, between in ((1, x % 2), (0, y % 2)):
        if between:
            sums = sliding_window_view(sums, len(SIX_TAPS), axis) @ np.array(SIX_TAPS)
            bits += TAP_BITS
    return ((sums + (1 << bits) // 2) >> bits).clip(0, WHITE)


def _mean(samples: list[Samples]) -> Samples:
    return (sum(samples[1:], samples[0]) + len(samples) // 2) // len(samples)
