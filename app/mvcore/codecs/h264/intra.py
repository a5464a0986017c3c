"""Intra prediction: the four modes of Intra 16x16 (8.3.3), and the DC mode of chroma (8.3.4)."""

from mvcore.codecs.h264.macroblock import BLOCK_X, BLOCK_Y, BLOCKS, Macroblock, clamp
from mvcore.codecs.h264.transform import satd
from mvcore.codecs.planes import GREY, LUMA, SIDES
from mvcore_model.config import WHITE
from mvcore_model.host.jit import inner
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

VERTICAL, HORIZONTAL, DC, PLANE = range(4)


@inner
def choose_mode(mb: Macroblock, luma: Frame) -> int:
    """Take the mode with the least SATD of those whose neighbours exist, and give that SATD."""
    top, left, least = mb.has_top, mb.has_left, -1
    for mode, possible in ((VERTICAL, top), (HORIZONTAL, left), (DC, 1), (PLANE, mb.has_top_left)):
        if possible:
            predict_luma(mb, luma, mode)
            cost = satd(mb)
            if least < 0 or cost < least:
                mb.intra_mode, least = mode, cost
    return least


@inner
def predict_luma(mb: Macroblock, luma: Frame, mode: int) -> None:
    if mode == DC:
        _predict_dc(mb, luma, LUMA, 0, 0, BLOCK)
    elif mode == PLANE:
        _predict_plane(mb, luma)
    else:
        top, left = BLOCK * mb.row, BLOCK * mb.column
        for y in range(BLOCK):
            for x in range(BLOCK):
                at = (top - 1, left + x) if mode == VERTICAL else (top + y, left - 1)
                mb.samples[LUMA, y, x] = luma[at]


@inner
def predict_chroma(mb: Macroblock, pixels: Frame, plane: int) -> None:
    for block in range(BLOCKS[plane]):
        _predict_dc(mb, pixels, plane, BLOCK_X[block], BLOCK_Y[block], 4)


@inner
def _predict_dc(mb: Macroblock, pixels: Frame, plane: int, x: int, y: int, side: int) -> None:
    """Fill a square with the mean of the samples in line with it, above and left of the macroblock.

    A square off the diagonal takes only the edge that it touches, if that one exists.
    """
    top, left = SIDES[plane] * mb.row, SIDES[plane] * mb.column
    total = count = 0
    for step in range(side):
        if mb.has_top and not (y > x and mb.has_left):
            total, count = total + pixels[top - 1, left + x + step], count + 1
        if mb.has_left and not (x > y and mb.has_top):
            total, count = total + pixels[top + y + step, left - 1], count + 1
    mean = (total + count // 2) // count if count else GREY
    for row in range(y, y + side):
        for column in range(x, x + side):
            mb.samples[plane, row, column] = mean


@inner
def _predict_plane(mb: Macroblock, luma: Frame) -> None:
    above, beside = BLOCK * mb.row - 1, BLOCK * mb.column - 1
    half = BLOCK // 2
    across = down = 0
    for step in range(-half, half + 1):
        across += step * luma[above, beside + half + step]
        down += step * luma[above + half + step, beside]
    across, down = (5 * across + 32) >> 6, (5 * down + 32) >> 6
    centre = 16 * luma[above + BLOCK, beside] + 16 * luma[above, beside + BLOCK]
    for y in range(BLOCK):
        for x in range(BLOCK):
            sample = centre + across * (x + 1 - half) + down * (y + 1 - half)
            mb.samples[LUMA, y, x] = clamp((sample + 16) >> 5, WHITE)
