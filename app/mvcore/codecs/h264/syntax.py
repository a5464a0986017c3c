"""The bits of a macroblock (7.3.5).

`counts` has the number of levels in each 4x4 block so far, by plane, row and column. A block's
neighbours there choose the table for its own number.
"""

from mvcore.codecs.bits import Bytes, put
from mvcore.codecs.h264 import codes
from mvcore.codecs.h264.cavlc import code_number, put_block, put_ue, ue_length
from mvcore.codecs.h264.macroblock import (
    BLOCK_X,
    BLOCK_Y,
    BLOCKS,
    I_16X16,
    P_8X8,
    Macroblock,
    codes_dc_apart,
    count_levels,
)
from mvcore.codecs.planes import CB, CR, LUMA, PLANES, SIDES, Numbers
from mvcore_model.config import DEPTH
from mvcore_model.host.jit import inner

_PARTITIONS = (1, 2, 2, 4)  # by kind
_INTER_TYPES = 5  # a P slice numbers these before the intra ones
_PCM_TYPE = 25
_PCM_COUNT = 16
_WHOLE_SUB_MACROBLOCKS = (0b1111, 4)  # four times sub_mb_type 0
_CHROMA_DC_MODE = 0
_SAME_QP = 0  # mb_qp_delta


@inner
def motion_bits(mb: Macroblock) -> int:
    """What an inter macroblock spends on its type and its vectors."""
    bits = ue_length(mb.kind) + (_WHOLE_SUB_MACROBLOCKS[1] if mb.kind == P_8X8 else 0)
    for partition in range(_PARTITIONS[mb.kind]):
        for axis in range(2):
            bits += ue_length(code_number(mb.mvd[partition, axis]))
    return bits


@inner
def put_motion(out: Bytes, at: int, mb: Macroblock) -> int:
    at = put_ue(out, at, mb.kind)
    if mb.kind == P_8X8:
        at = put(out, at, *_WHOLE_SUB_MACROBLOCKS)
    for partition in range(_PARTITIONS[mb.kind]):
        for axis in range(2):
            at = put_ue(out, at, code_number(mb.mvd[partition, axis]))
    return at


@inner
def put_macroblock(out: Bytes, at: int, mb: Macroblock, counts: Numbers) -> int:
    """An inter or an Intra 16x16 macroblock."""
    if mb.kind == I_16X16:
        mb_type = 1 + mb.intra_mode + 4 * mb.chroma_pattern + 12 * (mb.luma_pattern != 0)
        at = put_ue(out, at, mb.predicted * _INTER_TYPES + mb_type)
        at = put_ue(out, at, _CHROMA_DC_MODE)
    else:
        pattern = mb.chroma_pattern << 4 | mb.luma_pattern
        at = put_ue(out, put_motion(out, at, mb), codes.PATTERN_NUMBERS[pattern])
        if not pattern:
            return at
    return _put_residual(out, put_ue(out, at, _SAME_QP), mb, counts)


@inner
def put_pcm(out: Bytes, at: int, mb: Macroblock, counts: Numbers) -> int:
    """A sample of 0 becomes 1, in `mb.source` too: the Baseline profile has forbidden it."""
    at = put_ue(out, at, mb.predicted * _INTER_TYPES + _PCM_TYPE)
    at += -at % 8
    for plane in PLANES:
        for y in range(SIDES[plane]):
            for x in range(SIDES[plane]):
                mb.source[plane, y, x] = max(mb.source[plane, y, x], 1)
                at = put(out, at, mb.source[plane, y, x], DEPTH)
        for block in range(BLOCKS[plane]):
            row, column = _place(mb, plane, block)
            counts[plane, row, column] = _PCM_COUNT
    return at


@inner
def _put_residual(out: Bytes, at: int, mb: Macroblock, counts: Numbers) -> int:
    if mb.kind == I_16X16:
        tokens = codes.TOKENS[_expected(mb, counts, LUMA, 0)]
        at = put_block(out, at, mb.dc_levels[LUMA], tokens, codes.TOTAL_ZEROS)
    for block in range(BLOCKS[LUMA]):
        if mb.luma_pattern >> block // 4 & 1:
            at = _put_counted(out, at, mb, counts, LUMA, block)
    if mb.chroma_pattern > 0:
        for plane in (CB, CR):
            levels = mb.dc_levels[plane, : BLOCKS[plane]]
            at = put_block(out, at, levels, codes.CHROMA_DC_TOKENS, codes.CHROMA_DC_TOTAL_ZEROS)
    if mb.chroma_pattern > 1:
        for plane in (CB, CR):
            for block in range(BLOCKS[plane]):
                at = _put_counted(out, at, mb, counts, plane, block)
    return at


@inner
def _put_counted(
    out: Bytes, at: int, mb: Macroblock, counts: Numbers, plane: int, block: int
) -> int:
    row, column = _place(mb, plane, block)
    levels = mb.levels[plane, block, 1 if codes_dc_apart(mb, plane) else 0 :]
    counts[plane, row, column] = count_levels(levels)
    tokens = codes.TOKENS[_expected(mb, counts, plane, block)]
    return put_block(out, at, levels, tokens, codes.TOTAL_ZEROS)


@inner
def _place(mb: Macroblock, plane: int, block: int) -> tuple[int, int]:
    """A block's row and column in `counts`."""
    side = SIDES[plane]
    return (side * mb.row + BLOCK_Y[block]) // 4, (side * mb.column + BLOCK_X[block]) // 4


@inner
def _expected(mb: Macroblock, counts: Numbers, plane: int, block: int) -> int:
    """nC: the mean count of the blocks to the left and above, as far as there are any."""
    row, column = _place(mb, plane, block)
    has_left, has_top = BLOCK_X[block] or mb.has_left, BLOCK_Y[block] or mb.has_top
    left = counts[plane, row, column - 1] if has_left else 0
    top = counts[plane, row - 1, column] if has_top else 0
    return (left + top + 1) >> 1 if has_left and has_top else left + top
