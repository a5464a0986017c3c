"""Motion compensation (8.4.2.2).

It shares no code with the core's interpolation, so that FFmpeg can check each on its own.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvcore.codec.planes import Planes
from mvcore.h264.macroblock import CB, CR, LUMA, Macroblock, clamp
from mvcore.h264.vectors import CELL, Cells
from mvcore_model.host.jit import inner
from mvcore_model.spec.config import BLOCK, WHITE
from mvcore_model.spec.results import Frame

_TAPS = (1, -5, 20, 20, -5, 1)
_TAP_BITS = 5  # they add up to 32
_MARGIN = 3  # from so far beyond the edge, half samples no longer change


class Reference(NamedTuple):
    """A decoded picture, as the next one is predicted from it.

    `halves[v, u]` is its luma half a pixel further down if v, and further right if u, in a margin.
    """

    halves: Frame
    cb: Frame
    cr: Frame


def reference_of(decoded: Planes) -> Reference:
    luma, cb, cr = decoded
    whole = np.pad(luma, (_MARGIN + 2, _MARGIN + 3), mode="edge").astype(np.int32)
    centres = np.s_[2:-3]
    across = _filter_down(whole.T).T  # not yet rounded, as the centre samples need it
    halves = [
        [whole[centres, centres], _rounded(across[centres], _TAP_BITS)],
        [
            _rounded(_filter_down(whole[:, centres]), _TAP_BITS),
            _rounded(_filter_down(across), 2 * _TAP_BITS),
        ],
    ]
    return Reference(np.array(halves, np.uint8, order="C"), cb, cr)


def _filter_down(samples: NDArray[np.int32]) -> NDArray[np.int32]:
    rows = len(samples) - len(_TAPS) + 1
    first, *others = (tap * samples[at : at + rows] for at, tap in enumerate(_TAPS))
    return sum(others, first)


def _rounded(sums: NDArray[np.int32], bits: int) -> NDArray[np.int32]:
    return ((sums + (1 << bits - 1)) >> bits).clip(0, WHITE)


@inner
def predict(mb: Macroblock, reference: Reference, cells: Cells) -> None:
    """Move each quarter of a macroblock by the vector of its cell."""
    for quarter in range(4):
        u, v = quarter % 2, quarter // 2
        cell = cells[2 * mb.row + v, 2 * mb.column + u]
        _predict_luma(mb, reference.halves, CELL * u, CELL * v, cell.mvx, cell.mvy)
        for plane, pixels in ((CB, reference.cb), (CR, reference.cr)):
            _predict_chroma(mb, pixels, plane, CELL // 2 * u, CELL // 2 * v, cell.mvx, cell.mvy)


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


@inner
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
