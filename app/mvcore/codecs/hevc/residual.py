"""The bins of a block's levels (7.3.8.11).

A block is coded in *groups* of 4x4, backwards along the diagonal scan from its last level. The
other scans belong to intra modes that this encoder does not have.
"""

import numpy as np

from mvcore.codecs.hevc.bins import (
    BYPASS,
    CODED_SUB_BLOCK,
    GREATER1,
    GREATER2,
    LAST_X,
    LAST_Y,
    SIG_CHROMA,
    SIG_LUMA,
    Bins,
    add,
    add_bits,
    add_exp_golomb,
)
from mvcore.codecs.hevc.unit import log2
from mvcore.codecs.planes import Numbers
from mvcore_model.host.jit import inline, inner

_GROUP = 16  # levels
_FLAGGED = 8  # the levels of a group that have a flag for being above 1
_LONGEST_PREFIX = _HIGHEST_RICE = 4


def _diagonals(side: int) -> list[tuple[int, int]]:
    """As (x, y). Each diagonal runs up and to the right."""
    return sorted(((x, y) for x, y in np.ndindex(side, side)), key=lambda at: (sum(at), at[0]))


def _scan(side: int) -> np.ndarray:
    places = [(4 * u + x, 4 * v + y) for u, v in _diagonals(side // 4) for x, y in _diagonals(4)]
    return np.resize(places, (32 * 32, 2))


_SCANS = np.array([_scan(side) for side in (4, 8, 16, 32)])

# What a level's place in its group adds to the context of its significance (9.3.4.2.5). In a larger
# block than 4x4, that depends on whether the groups to the right (1) and below (2) have levels.
_IN_4X4 = np.array([[0, 1, 4, 5], [2, 3, 4, 5], [6, 6, 8, 8], [7, 7, 8, 8]])
_Y, _X = np.indices((4, 4))
_IN_GROUP = np.array([2 - (_X + _Y + 1) // 2, 2 - _Y, 2 - _X, np.full((4, 4), 2)]).clip(0)


@inner
def add_levels(bins: Bins, levels: Numbers, side: int, chroma: int) -> None:
    """For a block that has some."""
    scan, last = _SCANS[log2(side) - 2], side * side - 1
    while _level(levels, scan, last) == 0:
        last -= 1
    _add_last(bins, scan[last, 0], scan[last, 1], log2(side), chroma)
    was_large = False
    for first in range(last - last % _GROUP, -1, -_GROUP):
        x, y = scan[first, 0], scan[first, 1]
        beside = _has_levels(levels, side, x + 4, y) + 2 * _has_levels(levels, side, x, y + 4)
        is_coded, has_flag = _has_levels(levels, side, x, y), 0 < first <= last - _GROUP
        if has_flag:
            add(bins, CODED_SUB_BLOCK + 2 * chroma + min(beside, 1), is_coded)
            if not is_coded:
                continue
        must_come = has_flag  # if no other level has, the group's first goes without saying
        for index in range(min(first + _GROUP, last) - 1, first - 1, -1):
            is_level = _level(levels, scan, index) != 0
            if index > first or not must_come:
                add(
                    bins,
                    _sig_context(scan[index, 0], scan[index, 1], side, chroma, beside),
                    is_level,
                )
            must_come = must_come and not is_level
        flag_set = (4 if chroma else 2 if first else 0) + was_large
        was_large = _add_flags(bins, levels, scan[first : first + _GROUP], flag_set)
        _add_signs_and_rests(bins, levels, scan[first : first + _GROUP])


@inline
def _level(levels: Numbers, scan: np.ndarray, index: int) -> int:
    return levels[scan[index, 1], scan[index, 0]]


@inner
def _has_levels(levels: Numbers, side: int, x: int, y: int) -> int:
    """For the group at a corner, which may lie beyond the block."""
    found = 0
    for v in range(y, min(y + 4, side)):
        for u in range(x, min(x + 4, side)):
            found |= levels[v, u]
    return int(found != 0)


@inner
def _add_last(bins: Bins, x: int, y: int, bits: int, chroma: int) -> None:
    """Each coordinate is a unary prefix for its top two bits, and then its other bits."""
    offset = 15 if chroma else 3 * (bits - 2) + (bits - 1) // 4
    shift = bits - 2 if chroma else (bits + 1) // 4
    for first, place in ((LAST_X, x), (LAST_Y, y)):
        prefix = 2 * _suffix_bits(place) + (place >> _suffix_bits(place))
        for step in range(min(prefix + 1, 2 * bits - 1)):
            add(bins, first + offset + (step >> shift), step < prefix)
    for place in (x, y):
        add_bits(bins, BYPASS, place, _suffix_bits(place))


@inner
def _suffix_bits(place: int) -> int:
    return max(log2(place) - 1, 0)


@inline
def _sig_context(x: int, y: int, side: int, chroma: int, beside: int) -> int:
    first = SIG_CHROMA if chroma else SIG_LUMA
    if side == 4 or x + y == 0:
        return first + _IN_4X4[y, x]
    if chroma:
        first += 9 if side == 8 else 12
    else:
        first += (9 if side == 8 else 21) + (3 if max(x, y) >= 4 else 0)
    return first + _IN_GROUP[beside, y % 4, x % 4]


@inner
def _add_flags(bins: Bins, levels: Numbers, group: np.ndarray, flag_set: int) -> bool:
    """Whether each of a group's first levels is above 1, and whether the first such is above 2.
    Gives whether there is one."""
    flagged = large = 0
    for index in range(_GROUP - 1, -1, -1):
        size = abs(_level(levels, group, index))
        if size and flagged < _FLAGGED:
            flagged += 1
            add(bins, GREATER1 + 4 * flag_set + (0 if large else min(flagged, 3)), size > 1)
            if size > 1 and not large:
                large = size
    if large:
        add(bins, GREATER2 + flag_set, large > 2)
    return large != 0


@inner
def _add_signs_and_rests(bins: Bins, levels: Numbers, group: np.ndarray) -> None:
    """A level has a rest if it is as large as its flags can say."""
    for index in range(_GROUP - 1, -1, -1):
        if _level(levels, group, index):
            add(bins, BYPASS, _level(levels, group, index) < 0)
    done, rice, most_flagged = 0, 0, 3
    for index in range(_GROUP - 1, -1, -1):
        size = abs(_level(levels, group, index))
        rest = size - (most_flagged if done < _FLAGGED else 1)
        if rest >= 0:
            _add_rest(bins, rest, rice)
            rice = min(rice + (size > 3 << rice), _HIGHEST_RICE)
        if size > 1:
            most_flagged = 2
        done += size != 0


@inner
def _add_rest(bins: Bins, rest: int, rice: int) -> None:
    """A Rice code, which goes on as an Exp-Golomb code (9.3.3.11)."""
    prefix = min(rest >> rice, _LONGEST_PREFIX)
    add_bits(bins, BYPASS, (1 << prefix) - 1, prefix)
    if prefix < _LONGEST_PREFIX:
        add_bits(bins, BYPASS, rest % (1 << rice), rice + 1)
    else:
        add_exp_golomb(bins, rest - (prefix << rice), rice + 1)
