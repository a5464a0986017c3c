"""Motion compensation (8.4.2.2).

It shares no code with the core's interpolation, so that FFmpeg can check each on its own.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.h264.macroblock import Macroblock, clamp
from mvcore.codecs.h264.vectors import CELL, Cells
from mvcore.codecs.planes import CB, CR, LUMA, Planes
from mvcore_model.config import WHITE
from mvcore_model.host.jit import compiled, inline, inner
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

_TAPS_BEFORE, _TAPS_AFTER = 2, 3  # the whole sample to the left of a half sample, or above it
_TAP_BITS = 5  # the taps add up to 32
_MARGIN = 3  # from so far beyond the edge, half samples no longer change


class Reference(NamedTuple):
    """A decoded picture, as the next one is predicted from it.

    `halves[v, u]` is its luma half a pixel further down if v, and further right if u, in a margin.
    Where a core has predicted the luma, that is `moved`, and there are no halves.
    """

    halves: Frame
    cb: Frame
    cr: Frame
    moved: Frame


def reference_of(decoded: Planes, moved: Frame | None = None) -> Reference:
    luma, cb, cr = decoded
    if moved is not None:
        return Reference(
            np.empty((2, 2, 0, 0), np.uint8), cb, cr, np.array(moved, np.uint8, order="C")
        )
    margins = _MARGIN + _TAPS_BEFORE, _MARGIN + _TAPS_AFTER
    halves = _interpolate(np.pad(luma, margins, mode="edge"))
    return Reference(halves, cb, cr, np.empty((0, 0), np.uint8))


@compiled
def _interpolate(luma: Frame) -> Frame:
    """The whole and half samples, wherever the filter has all its taps."""
    spare = _TAPS_BEFORE + _TAPS_AFTER
    height, width = luma.shape[0] - spare, luma.shape[1] - spare
    halves = np.empty((2, 2, height, width), np.uint8)
    down = np.empty(width + spare, np.int32)  # not yet rounded, as the centre samples need them
    for y in range(height):
        row = luma[y + _TAPS_BEFORE]
        for x in range(width + spare):
            down[x] = _filter(luma[y:, x])
        for x in range(width):
            halves[0, 0, y, x] = row[x + _TAPS_BEFORE]
            halves[0, 1, y, x] = _rounded(_filter(row[x:]), _TAP_BITS)
            halves[1, 0, y, x] = _rounded(down[x + _TAPS_BEFORE], _TAP_BITS)
            halves[1, 1, y, x] = _rounded(_filter(down[x:]), 2 * _TAP_BITS)
    return halves


@inline
def _filter(line: NDArray[Any]) -> int:
    """Halfway between the third and the fourth sample."""
    return 20 * (line[2] + line[3]) - 5 * (line[1] + line[4]) + line[0] + line[5]


@inline
def _rounded(total: int, bits: int) -> int:
    return clamp((total + (1 << bits - 1)) >> bits, WHITE)


@inner
def predict(mb: Macroblock, reference: Reference, cells: Cells) -> None:
    """Move each quarter of a macroblock by the vector of its cell."""
    for quarter in range(4):
        u, v = quarter % 2, quarter // 2
        cell = cells[2 * mb.row + v, 2 * mb.column + u]
        if reference.moved.size:
            _take_luma(mb, reference.moved, CELL * u, CELL * v)
        else:
            _predict_luma(mb, reference.halves, CELL * u, CELL * v, cell.mvx, cell.mvy)
        for plane, pixels in ((CB, reference.cb), (CR, reference.cr)):
            _predict_chroma(mb, pixels, plane, CELL // 2 * u, CELL // 2 * v, cell.mvx, cell.mvy)


@inner
def _take_luma(mb: Macroblock, moved: Frame, left: int, top: int) -> None:
    for y in range(top, top + CELL):
        for x in range(left, left + CELL):
            mb.samples[LUMA, y, x] = moved[BLOCK * mb.row + y, BLOCK * mb.column + x]


@inner
def _predict_luma(mb: Macroblock, halves: Frame, left: int, top: int, mvx: int, mvy: int) -> None:
    """A quarter sample is the mean of the two half samples on either side of it."""
    u0, v0, u1, v1 = mvx >> 1, mvy >> 1, (mvx + 1) >> 1, (mvy + 1) >> 1
    if (u0 + v0) % 2 == 0:  # of two diagonals, take the one that has no whole sample
        v0, v1 = v1, v0
    for y in range(top, top + CELL):
        for x in range(left, left + CELL):
            u, v = 2 * (BLOCK * mb.column + x), 2 * (BLOCK * mb.row + y)
            one, other = _half(halves, u + u0, v + v0), _half(halves, u + u1, v + v1)
            mb.samples[LUMA, y, x] = (1 + one + other) >> 1


@inline
def _half(halves: Frame, u: int, v: int) -> int:
    """The sample at a position in half pixels, which may be anywhere beyond the edge."""
    x = clamp((u >> 1) + _MARGIN, halves.shape[3] - 1)
    y = clamp((v >> 1) + _MARGIN, halves.shape[2] - 1)
    return halves[v & 1, u & 1, y, x]


@inner
def _predict_chroma(
    mb: Macroblock, pixels: Frame, plane: int, left: int, top: int, mvx: int, mvy: int
) -> None:
    """A luma vector counts eighths of a chroma sample. Those between are bilinear."""
    last_y, last_x = pixels.shape[0] - 1, pixels.shape[1] - 1
    right, down = mvx & 7, mvy & 7
    for y in range(top, top + CELL // 2):
        for x in range(left, left + CELL // 2):
            u, v = CELL * mb.column + x + (mvx >> 3), CELL * mb.row + y + (mvy >> 3)
            x0, x1 = clamp(u, last_x), clamp(u + 1, last_x)
            y0, y1 = clamp(v, last_y), clamp(v + 1, last_y)
            upper = (8 - right) * pixels[y0, x0] + right * pixels[y0, x1]
            lower = (8 - right) * pixels[y1, x0] + right * pixels[y1, x1]
            mb.samples[plane, y, x] = ((8 - down) * upper + down * lower + 32) >> 6
