"""Exp-Golomb codes (9.1), and CAVLC's code for a block of levels (9.2).

Each `put` function writes at a bit position and returns the next.
"""

from mvcore.codecs.bits import Bytes, Codes, put, put_code
from mvcore.codecs.h264.codes import RUN_BEFORE
from mvcore.codecs.planes import Numbers
from mvcore_model.host.jit import inner

# The Baseline profile ends at a level_prefix of 15, which holds this level in every context.
MAX_LEVEL = 2063

_ESCAPE_PREFIX, _ESCAPE_BITS = 15, 12
_SHORT_ESCAPE_PREFIX, _SHORT_ESCAPE_BITS = 14, 4  # where the suffix has no bits otherwise
_LONGEST_SUFFIX = 6
_MOST_TRAILING_ONES = 3


@inner
def code_number(value: int) -> int:
    """The unsigned number that stands for a signed one."""
    return 2 * abs(value) - (value > 0)


@inner
def ue_length(number: int) -> int:
    zeros = 0
    while (number + 1) >> (zeros + 1):
        zeros += 1
    return 2 * zeros + 1


@inner
def put_ue(out: Bytes, at: int, number: int) -> int:
    zeros = ue_length(number) // 2
    return put(out, at + zeros, number + 1, zeros + 1)


@inner
def put_block(out: Bytes, at: int, levels: Numbers, tokens: Codes, total_zeros: Codes) -> int:
    total = ones = last = 0
    for index in range(len(levels)):
        if levels[index]:
            total, last = total + 1, index
            ones = min(ones + 1, _MOST_TRAILING_ONES) if abs(levels[index]) == 1 else 0
    at = put_code(out, at, tokens[total], ones)
    if total == 0:
        return at
    at = _put_levels(out, at, levels, total, ones)
    zeros = last + 1 - total
    if total < len(levels):
        at = put_code(out, at, total_zeros[total - 1], zeros)
    return _put_runs(out, at, levels, last, zeros)


@inner
def _put_levels(out: Bytes, at: int, levels: Numbers, total: int, ones: int) -> int:
    """From the highest frequency down: the signs of the trailing ones, then the other levels."""
    suffix_length = 1 if total > 10 and ones < _MOST_TRAILING_ONES else 0
    done = 0
    for index in range(len(levels) - 1, -1, -1):
        size, sign = abs(levels[index]), int(levels[index] < 0)
        if size == 0:
            continue
        if done < ones:
            at = put(out, at, sign, 1)
        else:
            least = 2 if done == ones < _MOST_TRAILING_ONES else 1  # a 1 here would have trailed
            at = _put_level(out, at, 2 * (size - least) + sign, suffix_length)
            suffix_length = max(suffix_length, 1)
            if size > 3 << (suffix_length - 1) and suffix_length < _LONGEST_SUFFIX:
                suffix_length += 1
        done += 1
    return at


@inner
def _put_level(out: Bytes, at: int, code: int, suffix_length: int) -> int:
    """A level_prefix, which is so many zeros and a one, and a level_suffix."""
    escape = _ESCAPE_PREFIX << max(suffix_length, 1)
    if code >= escape:
        prefix, suffix, length = _ESCAPE_PREFIX, code - escape, _ESCAPE_BITS
    elif suffix_length == 0 and code >= _SHORT_ESCAPE_PREFIX:
        prefix, length = _SHORT_ESCAPE_PREFIX, _SHORT_ESCAPE_BITS
        suffix = code - prefix
    else:
        prefix, suffix, length = code >> suffix_length, code, suffix_length
    return put(out, put(out, at + prefix, 1, 1), suffix, length)


@inner
def _put_runs(out: Bytes, at: int, levels: Numbers, last: int, zeros: int) -> int:
    """The zeros before each level. Those before the lowest one are what is left."""
    run = 0
    for index in range(last - 1, -1, -1):
        if levels[index] == 0:
            run += 1
        elif zeros:
            at = put_code(out, at, RUN_BEFORE[min(zeros, len(RUN_BEFORE)) - 1], run)
            zeros, run = zeros - run, 0
    return at
