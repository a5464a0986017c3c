"""Entropy coding: a slice for each row of macroblocks.

Each `_put` function writes at a bit position and returns the next.
"""

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.bits import Bytes, put, put_code
from mvcore.codecs.mpeg2.codes import CODES, Codes
from mvcore.codecs.mpeg2.macroblocks import Blocks, Flags, Vectors
from mvcore.codecs.mpeg2.transform import MAX_QSCALE, Scales
from mvcore_model.host.jit import compiled, inner

Numbers = NDArray[np.int64]

_MOST_BYTES = 1200  # of a macroblock with every coefficient escaped, and a slice header
_MOST_PLAIN_ROWS = 2800 // 16  # a taller picture extends its slices' positions
_DC_RESET = 128
_LONGEST_INCREMENT = 33

# Codes, as (bits, length).
_INCREMENT_ESCAPE = (0b1000, 11)
_COEFFICIENT_ESCAPE = (0b1, 6)
_END_OF_BLOCK = (0b10, 2)
_INTRA_IN_I = (0b1, 1)
_INTRA_IN_P = (0b11, 5)
_MOVED_CODED = (0b1, 1)
_STILL_CODED = (0b1, 2)
_MOVED_ONLY = (0b1, 3)


def f_code_for(vectors: Vectors) -> int:
    """The least f_code that holds the vectors: f holds from -(8 << f) to (8 << f) - 1."""
    return max(1, int(max(vectors.max(), ~vectors.min())).bit_length() - 3)


def slices(levels: Blocks, scales: Scales, vectors: Vectors, intra: Flags, f_code: int) -> bytes:
    """The slices of a P picture, or with an `f_code` of 0 of an I picture."""
    out = np.zeros(intra.size * _MOST_BYTES, np.uint8)
    coded = np.minimum(scales, MAX_QSCALE)
    return out[: _put_slices(out, CODES, levels, coded, vectors, intra, f_code) // 8].tobytes()


@inner
def _put_increment(out: Bytes, at: int, codes: Codes, increment: int) -> int:
    while increment > _LONGEST_INCREMENT:
        at = put(out, at, *_INCREMENT_ESCAPE)
        increment -= _LONGEST_INCREMENT
    return put_code(out, at, codes.increment, increment - 1)


@inner
def _put_motion(out: Bytes, at: int, codes: Codes, difference: int, f_code: int) -> int:
    limit = 8 << f_code
    difference = (difference + limit) % (2 * limit) - limit
    if difference == 0:
        return put_code(out, at, codes.motion, 0)
    rest = abs(difference) - 1
    at = put_code(out, at, codes.motion, 1 + (rest >> (f_code - 1)))
    at = put(out, at, int(difference < 0), 1)
    return put(out, at, rest, f_code - 1)


@inner
def _put_coefficients(out: Bytes, at: int, table: Numbers, levels: Blocks, first: int) -> int:
    run = 0
    for index in range(first, 64):
        level = int(levels[index])
        if level == 0:
            run += 1
            continue
        column = abs(level) - 1
        if index == 0 and column == 0:
            # A block cannot end before it starts, so its first code has a shorter form.
            at = put(out, at, 0b10 | (level < 0), 2)
        elif run < table.shape[0] and column < table.shape[1] and table[run, column, 1]:
            at = put_code(out, at, table[run], column)
            at = put(out, at, int(level < 0), 1)
        else:
            at = put(out, at, *_COEFFICIENT_ESCAPE)
            at = put(out, put(out, at, run, 6), level, 12)
        run = 0
    return put(out, at, *_END_OF_BLOCK)


@inner
def _put_intra(out: Bytes, at: int, codes: Codes, blocks: Blocks, dc: Numbers) -> int:
    """`dc` holds the last DC level of each plane."""
    for block in range(6):
        plane = max(0, block - 3)
        difference = blocks[block, 0] - dc[plane]
        dc[plane] = blocks[block, 0]
        size = 0
        while abs(difference) >> size:
            size += 1
        at = put_code(out, at, codes.dc_size[min(plane, 1)], size)
        at = put(out, at, difference - (difference < 0), size)
        at = _put_coefficients(out, at, codes.coefficient, blocks[block], 1)
    return at


@inner
def _pattern(blocks: Blocks) -> int:
    pattern = 0
    for block in range(6):
        present = 0
        for level in blocks[block]:
            present |= level
        pattern = pattern << 1 | (present != 0)
    return pattern


@inner
def _put_inter(
    out: Bytes, at: int, codes: Codes, blocks: Blocks, vector: Numbers, last: Numbers, f_code: int
) -> int:
    """`last` is the vector before this one in the slice."""
    pattern = _pattern(blocks)
    if pattern and not (vector[0] or vector[1]):
        at = put(out, at, *_STILL_CODED)
    else:
        kind = _MOVED_CODED if pattern else _MOVED_ONLY
        at = put(out, at, *kind)
        for axis in range(2):
            at = _put_motion(out, at, codes, vector[axis] - last[axis], f_code)
    if pattern:
        at = put_code(out, at, codes.pattern, pattern)
    for block in range(6):
        if pattern >> (5 - block) & 1:
            at = _put_coefficients(out, at, codes.coefficient, blocks[block], 0)
    return at


@inner
def _put_slice_header(out: Bytes, at: int, row: int, rows: int, scale: int) -> int:
    at = put(out, at, 1, 24)
    if rows > _MOST_PLAIN_ROWS:
        at = put(out, put(out, at, row % 128 + 1, 8), row // 128, 3)
    else:
        at = put(out, at, row + 1, 8)
    return put(out, put(out, at, scale, 5), 0, 1)


@compiled
def _put_slices(
    out: Bytes,
    codes: Codes,
    levels: Blocks,
    scales: Scales,
    vectors: Vectors,
    intra: Flags,
    f_code: int,
) -> int:
    rows, columns = intra.shape
    origin, dc = np.zeros(2, np.int64), np.empty(3, np.int64)
    at = 0
    for row in range(rows):
        at = _put_slice_header(out, at, row, rows, scales[row])
        written = -1
        for column in range(columns):
            blocks, vector = levels[row, column], vectors[row, column]
            inside = 0 < column < columns - 1  # a slice's ends cannot be skipped
            if inside and not (intra[row, column] or vector[0] or vector[1] or _pattern(blocks)):
                continue
            at = _put_increment(out, at, codes, column - written)
            written = column
            if intra[row, column]:
                if column == 0 or not intra[row, column - 1]:
                    dc[:] = _DC_RESET
                kind = _INTRA_IN_P if f_code else _INTRA_IN_I
                at = put(out, at, *kind)
                at = _put_intra(out, at, codes, blocks, dc)
            else:
                # Whatever resets the prediction of vectors has the vector (0, 0) itself.
                last = vectors[row, column - 1] if column else origin
                at = _put_inter(out, at, codes, blocks, vector, last, f_code)
        at += -at % 8
    return at
