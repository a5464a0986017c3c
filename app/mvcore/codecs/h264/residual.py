"""From what the prediction leaves of a macroblock to its levels, and back."""

import numpy as np

from mvcore.codecs.h264 import transform
from mvcore.codecs.h264.cavlc import MAX_LEVEL
from mvcore.codecs.h264.macroblock import (
    BLOCK_X,
    BLOCK_Y,
    BLOCKS,
    I_16X16,
    Macroblock,
    clamp,
    codes_dc_apart,
    count_levels,
)
from mvcore.codecs.h264.transform import CHROMA_QP, ZIGZAG
from mvcore.codecs.planes import CB, CR, LUMA, PLANES, Numbers
from mvcore_model.config import WHITE
from mvcore_model.host.jit import inner

# Lone levels cost more than they mend, so P pictures drop them by the rule of x264's dct-decimate.
# A level of 1 or -1 scores by the zeros before it, and any larger level saves its block.
_RUN_SCORES = np.array([3, 2, 2, 1, 1, 1] + [0] * 10)
_LARGE_SCORE = 9
# The least scores that save an 8x8 quarter of luma, all of luma, and a chroma plane's AC levels.
_QUARTER_SCORE, _LUMA_SCORE, _CHROMA_SCORE = 4, 6, 7

_ALL_QUARTERS = 0b1111
_DC_ONLY, _WITH_AC = 1, 2


@inner
def quantise(mb: Macroblock) -> None:
    """Find the levels, and the patterns that say where they are."""
    for plane in PLANES:
        _quantise_plane(mb, plane)
    mb.luma_pattern, mb.chroma_pattern = _luma_pattern(mb), _chroma_pattern(mb)


@inner
def reconstruct(mb: Macroblock) -> bool:
    """Add the levels to the prediction. Gives whether the standard allows numbers of their size."""
    allowed = True
    for plane in PLANES:
        if codes_dc_apart(mb, plane):
            allowed &= _scale_dc(mb, plane)
        for block in range(BLOCKS[plane]):
            allowed &= _add_block(mb, plane, block)
    return allowed


@inner
def _qp(mb: Macroblock, plane: int) -> int:
    return mb.qp if plane == LUMA else CHROMA_QP[mb.qp]


@inner
def _dc_place(plane: int, block: int) -> int:
    """Where a block's coefficient lies in `mb.dc`."""
    return BLOCK_Y[block] + BLOCK_X[block] // 4 if plane == LUMA else block


@inner
def _quantise_plane(mb: Macroblock, plane: int) -> None:
    qp, intra, apart = _qp(mb, plane), mb.kind == I_16X16, codes_dc_apart(mb, plane)
    for block in range(BLOCKS[plane]):
        transform.transform_error(mb, plane, block)
        for index in range(16):
            level = transform.quantise(mb.block[ZIGZAG[index]], qp, index, intra, 0)
            mb.levels[plane, block, index] = level
        if apart:
            mb.dc[_dc_place(plane, block)], mb.levels[plane, block, 0] = mb.block[0], 0
    if apart:
        transform.transform_dc(mb.dc, plane)
        for index in range(BLOCKS[plane]):
            at, gain_bits = (ZIGZAG[index], 2) if plane == LUMA else (index, 1)
            mb.dc_levels[plane, index] = transform.quantise(mb.dc[at], qp, 0, intra, gain_bits)


@inner
def _score(levels: Numbers, first: int) -> int:
    score = run = 0
    for index in range(first, 16):
        if levels[index] == 0:
            run += 1
        else:
            score += _RUN_SCORES[run] if abs(levels[index]) == 1 else _LARGE_SCORE
            run = 0
    return score


@inner
def _scores(mb: Macroblock, plane: int, first: int, end: int) -> int:
    """Of a range of blocks."""
    total = 0
    for block in range(first, end):
        total += _score(mb.levels[plane, block], 1 if codes_dc_apart(mb, plane) else 0)
    return total


@inner
def _keep(mb: Macroblock, plane: int, quarter: int, wanted: bool) -> bool:
    """Drop the levels of four blocks unless they are wanted. Gives whether any are left."""
    left = 0
    for block in range(4 * quarter, 4 * quarter + 4):
        for index in range(16):
            mb.levels[plane, block, index] *= wanted
            left |= mb.levels[plane, block, index]
    return left != 0


@inner
def _luma_pattern(mb: Macroblock) -> int:
    intra, pattern = mb.kind == I_16X16, 0
    pays = not mb.predicted or _scores(mb, LUMA, 0, BLOCKS[LUMA]) >= _LUMA_SCORE
    wanted = pays and not mb.drops_luma
    for quarter in range(4):
        saved = intra or _scores(mb, LUMA, 4 * quarter, 4 * quarter + 4) >= _QUARTER_SCORE
        pattern |= _keep(mb, LUMA, quarter, wanted and saved) << quarter
    return _ALL_QUARTERS if intra and pattern else pattern


@inner
def _chroma_pattern(mb: Macroblock) -> int:
    pattern = 0
    for plane in (CB, CR):
        wanted = mb.kind == I_16X16 or _scores(mb, plane, 0, BLOCKS[plane]) >= _CHROMA_SCORE
        if _keep(mb, plane, 0, wanted):
            pattern = _WITH_AC
        elif count_levels(mb.dc_levels[plane]):
            pattern = max(pattern, _DC_ONLY)
    return pattern


@inner
def _scale_dc(mb: Macroblock, plane: int) -> bool:
    """Fill `mb.dc`. Gives whether CAVLC has codes for its levels; no other level gets so large."""
    largest = 0
    for index in range(BLOCKS[plane]):
        mb.dc[ZIGZAG[index] if plane == LUMA else index] = mb.dc_levels[plane, index]
        largest = max(largest, abs(mb.dc_levels[plane, index]))
    transform.transform_dc(mb.dc, plane)
    for at in range(BLOCKS[plane]):
        scaled = transform.scale(mb.dc[at], _qp(mb, plane), 0)
        mb.dc[at] = (scaled + 2) >> 2 if plane == LUMA else scaled >> 1
    return largest <= MAX_LEVEL


@inner
def _add_block(mb: Macroblock, plane: int, block: int) -> bool:
    levels, qp = mb.levels[plane, block], _qp(mb, plane)
    dc = mb.dc[_dc_place(plane, block)] if codes_dc_apart(mb, plane) else 0
    if not (dc or count_levels(levels)):
        return True
    for index in range(16):
        mb.block[ZIGZAG[index]] = transform.scale(levels[index], qp, index)
    mb.block[0] += dc
    fits = transform.inverse(mb.block)
    for at in range(16):
        y, x = BLOCK_Y[block] + at // 4, BLOCK_X[block] + at % 4
        mb.samples[plane, y, x] = clamp(mb.samples[plane, y, x] + mb.block[at], WHITE)
    return fits
