"""The interpolator: the samples between pixels, as MPEG-2, H.264 and HEVC define them."""

from math import ceil, floor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mvcore_model.config import QUARTERS, WHITE
from mvcore_model.reference import window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.spec.standards import MPEG2, Standard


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


def searched(standard: Standard, planes: Samples, box: Box, vector: Vector) -> Samples:
    """What the quarter-pixel stage compares at a vector of whole, half or quarter pixels. These are
    H.264's own samples, and HEVC's but at the quarters.

    A quarter pixel is the rounded mean of the two nearest on the grid of half pixels. Of four that
    are as near, it takes the two that lie between pixels along one axis only.
    """
    columns, rows = ({floor(2 * part), ceil(2 * part)} for part in vector)
    nearest = [(x, y) for x in columns for y in rows]
    if len(nearest) == 4:
        nearest = [(x, y) for x, y in nearest if (x + y) % 2]
    return _mean([_filtered(standard, planes, box, Vector(x / 2, y / 2)) for x, y in nearest])


def predicted(standard: Standard, planes: Samples, box: Box, vector: Vector) -> Samples:
    """What a decoder makes of a vector."""
    if standard is MPEG2:
        return candidate(planes, box, vector)
    return (_filtered if standard.quarters else searched)(standard, planes, box, vector)


def _filtered(standard: Standard, planes: Samples, box: Box, vector: Vector) -> Samples:
    """At a vector that the standard has taps for. The second filter takes the first one's sums as
    they are, so there is only one rounding."""
    across, down = (_taps(standard, part % 1) for part in vector)
    left, top = box.x - (len(across) - 1) // 2, box.y - (len(down) - 1) // 2
    patch = Box(left, top, box.w + len(across) - 1, box.h + len(down) - 1)
    sums = window.read(planes, patch, floor(vector.x), floor(vector.y))
    for axis, taps in ((1, across), (0, down)):
        sums = sliding_window_view(sums, len(taps), axis) @ np.array(taps)
    gain = sum(across) * sum(down)
    return ((sums + gain // 2) // gain).clip(0, WHITE)


def _taps(standard: Standard, phase: float) -> tuple[int, ...]:
    if not phase:
        return (1,)
    return standard.quarters[int(QUARTERS * phase)] if standard.quarters else standard.taps


def _mean(samples: list[Samples]) -> Samples:
    return (sum(samples[1:], samples[0]) + len(samples) // 2) // len(samples)
