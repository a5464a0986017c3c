"""The 4x4 transforms, in place on 16 numbers in raster order, and the quantiser (8.5)."""

import numpy as np

from mvcore.codecs.h264.macroblock import BLOCK_X, BLOCK_Y, BLOCKS, Macroblock
from mvcore.codecs.planes import LUMA, Numbers
from mvcore_model.host.jit import inline, inner

ZIGZAG = np.array([0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15])

# Table 8-15: the QP of chroma, for each of luma.
CHROMA_QP = np.array(
    [*range(30), 29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, *[39] * 4]
)

# A decoder's scale for each QP modulo 6, where none, one or both of row and column are odd.
_SCALES = np.array(
    [(10, 13, 16), (11, 14, 18), (13, 16, 20), (14, 18, 23), (16, 20, 25), (18, 23, 29)]
)
_GAINS = np.array([16, 20, 25])  # of the forward and the inverse transform together, there
_ODD = ZIGZAG // 4 % 2 + ZIGZAG % 2
_PRECISION = 15  # the bits below the point in a reciprocal
_DECODER_SHIFT = 6
_RECIPROCALS = np.rint((1 << _PRECISION + _DECODER_SHIFT) / (_SCALES * _GAINS)).astype(int)

# Levels round up from so many 64ths.
_INTER_THRESHOLD, _INTRA_THRESHOLD = 53, 43

_CORE, _HADAMARD = 2, 1  # the two transforms differ only in this weight


@inner
def quantise(coefficient: int, qp: int, index: int, intra: bool, gain_bits: int) -> int:
    """The level at a zigzag `index`. `gain_bits` undo the gain of a second transform."""
    shift = _PRECISION + qp // 6 + gain_bits
    rounding = (64 - (_INTRA_THRESHOLD if intra else _INTER_THRESHOLD)) << shift >> 6
    level = (abs(coefficient) * _RECIPROCALS[qp % 6, _ODD[index]] + rounding) >> shift
    return -level if coefficient < 0 else level


@inner
def scale(level: int, qp: int, index: int) -> int:
    return level * _SCALES[qp % 6, _ODD[index]] << qp // 6


@inline
def _forward_line(block: Numbers, at: int, step: int, weight: int) -> None:
    a, b, c, d = block[at], block[at + step], block[at + 2 * step], block[at + 3 * step]
    block[at] = (a + d) + (b + c)
    block[at + step] = weight * (a - d) + (b - c)
    block[at + 2 * step] = (a + d) - (b + c)
    block[at + 3 * step] = (a - d) - weight * (b - c)


@inner
def _forward(block: Numbers, weight: int) -> None:
    for row in range(4):
        _forward_line(block, 4 * row, 1, weight)
    for column in range(4):
        _forward_line(block, column, 4, weight)


@inner
def _subtract(mb: Macroblock, plane: int, block: int) -> None:
    for at in range(16):
        y, x = BLOCK_Y[block] + at // 4, BLOCK_X[block] + at % 4
        mb.block[at] = mb.source[plane, y, x] - mb.samples[plane, y, x]


@inner
def transform_error(mb: Macroblock, plane: int, block: int) -> None:
    """Fill `mb.block` with the coefficients of what the prediction leaves of a block."""
    _subtract(mb, plane, block)
    _forward(mb.block, _CORE)


@inner
def satd(mb: Macroblock) -> int:
    """Half the sum of the absolute Hadamard coefficients of what the prediction leaves of luma."""
    total = 0
    for block in range(BLOCKS[LUMA]):
        _subtract(mb, LUMA, block)
        _forward(mb.block, _HADAMARD)
        for at in range(16):
            total += abs(mb.block[at])
    return total // 2


@inner
def transform_dc(dc: Numbers, plane: int) -> None:
    """The Hadamard transform of luma's 4x4 or chroma's 2x2. It is its own inverse."""
    if plane == LUMA:
        _forward(dc, _HADAMARD)
    else:
        a, b, c, d = dc[0], dc[1], dc[2], dc[3]
        dc[0], dc[1], dc[2], dc[3] = a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d


@inline
def _inverse_line(block: Numbers, at: int, step: int) -> int:
    """Gives the largest magnitude that it reads or writes."""
    a, b, c, d = block[at], block[at + step], block[at + 2 * step], block[at + 3 * step]
    outer, middle = b + (d >> 1), (b >> 1) - d
    block[at] = (a + c) + outer
    block[at + step] = (a - c) + middle
    block[at + 2 * step] = (a - c) - middle
    block[at + 3 * step] = (a + c) - outer
    return max(abs(b), abs(d), abs(a + c) + abs(outer), abs(a - c) + abs(middle))


@inner
def inverse(block: Numbers) -> bool:
    """From scaled coefficients to samples. Gives whether it fits a decoder's 16 bits all along."""
    rounding, peak = 1 << _DECODER_SHIFT - 1, 0
    for row in range(4):
        peak = max(peak, _inverse_line(block, 4 * row, 1))
    for column in range(4):
        peak = max(peak, _inverse_line(block, column, 4))
    for at in range(16):
        block[at] = (block[at] + rounding) >> _DECODER_SHIFT
    return peak + rounding < 1 << 15
