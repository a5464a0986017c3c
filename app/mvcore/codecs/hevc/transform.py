"""The transforms from 4x4 to 32x32 and the quantiser (8.6), on the corner of `Unit.block`."""

import numpy as np

from mvcore.codecs.hevc.unit import Unit, block_side, clamp, log2
from mvcore.codecs.planes import LUMA, Numbers
from mvcore_model.host.jit import inner

# The standard's integers for 64 √2 cos(π n / 64), over a quarter of a turn and then over all of it.
# The first serves only the constant row, and lacks the √2.
_QUARTER = np.array(
    [
        *(64, 90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67),
        *(64, 61, 57, 54, 50, 46, 43, 38, 36, 31, 25, 22, 18, 13, 9, 4),
    ]
)
_COSINES = np.r_[_QUARTER, 0, -_QUARTER[:0:-1], -_QUARTER, 0, _QUARTER[:0:-1]]

# By the log2 of a transform's side: a row for each frequency, and the same transposed.
_ANGLES = np.outer(np.arange(32), 2 * np.arange(32) + 1)
_BASES = np.array([_COSINES[(32 >> bits) * _ANGLES % 128] for bits in range(6)], np.int32)
_TRANSPOSED = np.ascontiguousarray(_BASES.swapaxes(1, 2))

# Table 8-10: the QP of chroma, for each of luma.
_CHROMA_QP = np.array(
    [*range(30), 29, 30, 31, 32, 33, 33, 34, 34, 35, 35, 36, 36, 37, 37, *range(38, 46)]
)
_STEPS = np.array([40, 45, 51, 57, 64, 72])  # levelScale
_RECIPROCALS = np.round(2**20 / _STEPS).astype(np.int64)

# In 512ths of a step, what is added before a level is rounded down: in an I and in a P picture.
_ROUNDING = (171, 85)
_LOWEST, _HIGHEST = -(2**15), 2**15 - 1


@inner
def quantise(unit: Unit, plane: int, levels: Numbers) -> bool:
    """From a residual to its levels. Gives whether there are any."""
    side, qp = block_side(unit, plane), _qp(unit, plane)
    bits = log2(side)
    _multiply(unit.block, _TRANSPOSED[bits], unit.spare, side, bits - 1)
    _multiply(_BASES[bits], unit.spare, unit.block, side, bits + 6)
    shift, reciprocal = 21 + qp // 6 - bits, _RECIPROCALS[qp % 6]
    rounding, found = _ROUNDING[unit.predicted] << (shift - 9), 0
    for v in range(side):
        for u in range(side):
            size = (abs(unit.block[v, u]) * reciprocal + rounding) >> shift
            levels[v, u] = -size if unit.block[v, u] < 0 else size
            found |= size
    return found != 0


@inner
def restore(unit: Unit, plane: int, levels: Numbers) -> None:
    """From levels to the residual that a decoder makes of them."""
    side, qp = block_side(unit, plane), _qp(unit, plane)
    bits = log2(side)
    step = 16 * _STEPS[qp % 6] << qp // 6
    for v in range(side):
        for u in range(side):
            unit.block[v, u] = _scaled(levels[v, u] * step, bits + 3)
    _multiply(_TRANSPOSED[bits], unit.block, unit.spare, side, 7)
    _multiply(unit.spare, _BASES[bits], unit.block, side, 12)


@inner
def _qp(unit: Unit, plane: int) -> int:
    return unit.qp if plane == LUMA else _CHROMA_QP[unit.qp]


@inner
def _multiply(left: Numbers, right: Numbers, product: Numbers, side: int, shift: int) -> None:
    for v in range(side):
        row = product[v]
        for u in range(side):
            row[u] = 0
        for term in range(side):
            factor, other = left[v, term], right[term]
            for u in range(side):
                row[u] += factor * other[u]
        for u in range(side):
            row[u] = _scaled(row[u], shift)


@inner
def _scaled(value: int, shift: int) -> int:
    """Rounded, shifted down, and kept within 16 bits."""
    return clamp((value + (1 << shift - 1)) >> shift, _LOWEST, _HIGHEST)
