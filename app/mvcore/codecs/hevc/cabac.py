"""CABAC's arithmetic coder (9.3), and what a list of bins would cost in it."""

from typing import Annotated

import numpy as np

from mvcore.codecs.bits import Bytes, put
from mvcore.codecs.hevc.bins import BYPASS, CONTEXTS, INITIAL, RAW, TERMINATE, Bins
from mvcore_model.host.jit import inner
from mvcore_model.structs import Struct


def _numbers(text: str) -> np.ndarray:
    return np.array(text.split(), np.int64)


# By the probability's index: rangeTabLps, for each quarter of the range, and transIdxLps.
_UNLIKELY_RANGES = _numbers("""
    128 176 208 240  128 167 197 227  128 158 187 216  123 150 178 205  116 142 169 195
    111 135 160 185  105 128 152 175  100 122 144 166   95 116 137 158   90 110 130 150
     85 104 123 142   81  99 117 135   77  94 111 128   73  89 105 122   69  85 100 116
     66  80  95 110   62  76  90 104   59  72  86  99   56  69  81  94   53  65  77  89
     51  62  73  85   48  59  69  80   46  56  66  76   43  53  63  72   41  50  59  69
     39  48  56  65   37  45  54  62   35  43  51  59   33  41  48  56   32  39  46  53
     30  37  43  50   29  35  41  48   27  33  39  45   26  31  37  43   24  30  35  41
     23  28  33  39   22  27  32  37   21  26  30  35   20  24  29  33   19  23  27  31
     18  22  26  30   17  21  25  28   16  20  23  27   15  19  22  25   14  18  21  24
     14  17  20  23   13  16  19  22   12  15  18  21   12  14  17  20   11  14  16  19
     11  13  15  18   10  12  15  17   10  12  14  16    9  11  13  15    9  11  12  14
      8  10  12  14    8   9  11  13    7   9  11  12    7   9  10  12    7   8  10  11
      6   8   9  11    6   7   9  10    6   7   8   9
""").reshape(-1, 4)
_AFTER_UNLIKELY = _numbers("""
     0  0  1  2  2  4  4  5  6  7  8  9  9 11 11 12 13 13 15 15 16 16 18 18 19 19 21 21 22 22 23 24
    24 25 26 26 27 27 28 29 29 30 30 30 31 32 32 33 33 33 34 34 35 35 35 36 36 36 37 37 37 38 38
""")
_INDICES = len(_AFTER_UNLIKELY)


def _after(index: int, likely: int, value: int) -> int:
    if value == likely:
        return 2 * min(index + 1, _INDICES - 1) + likely
    return 2 * _AFTER_UNLIKELY[index] + (likely if index else value)


def _bits(index: int, likely: int, value: int) -> float:
    """By the probabilities that the table of ranges is made from."""
    unlikely = 0.5 * (0.01875 / 0.5) ** (index / _INDICES)
    return -np.log2(1 - unlikely if value == likely else unlikely)


# A context's state is twice that index, plus the likelier value. These are by state and bin.
_CASES = [(index, likely, value) for index, likely, value in np.ndindex(_INDICES, 2, 2)]
_NEXT = np.reshape([_after(*case) for case in _CASES], (-1, 2))
_BIT = 1 << 12
_COSTS = np.reshape([round(_BIT * _bits(*case)) for case in _CASES], (-1, 2))

_FULL_RANGE, _QUARTER, _HALF = 510, 256, 512


class Cabac(Struct):
    at: int  # the next bit of the output
    low: int
    range: int
    outstanding: int  # bits that wait to know whether a carry comes
    started: int  # whether the code's first bit, which is not sent, has passed
    bins: int  # that are written
    states: Annotated[Bytes, (np.uint8, CONTEXTS)]
    tried: Annotated[Bytes, (np.uint8, CONTEXTS)]  # room for a copy of those


def new_cabac(qp: int, predicted: bool) -> Cabac:
    """As a slice starts (9.3.2.2)."""
    values = np.array(INITIAL)[:, int(predicted)]
    slope, offset = 5 * (values >> 4) - 45, 8 * (values & 15) - 16
    leaning = np.clip((slope * qp >> 4) + offset, 1, 126)
    cabac = Cabac.zeros(1)[0]
    cabac.states[:] = np.where(leaning < 64, 2 * (63 - leaning), 2 * (leaning - 64) + 1)
    cabac.range = _FULL_RANGE
    return cabac


@inner
def bits_of(cabac: Cabac, bins: Bins) -> float:
    """What bins would cost if they were written next."""
    for context in range(CONTEXTS):
        cabac.tried[context] = cabac.states[context]
    total = 0
    for index in range(bins.count):
        context, value = bins.contexts[index], bins.values[index]
        if context < CONTEXTS:
            state = cabac.tried[context]
            total, cabac.tried[context] = total + _COSTS[state, value], _NEXT[state, value]
        elif context != TERMINATE:
            total += _BIT
    return total / _BIT


@inner
def write(cabac: Cabac, bins: Bins, out: Bytes) -> None:
    for index in range(bins.count):
        context, value = bins.contexts[index], bins.values[index]
        cabac.bins += context != RAW
        if context == RAW:
            cabac.at = put(out, cabac.at, value, 1)
        elif context == TERMINATE:
            _terminate(cabac, value, out)
        elif context == BYPASS:
            cabac.low = 2 * cabac.low + value * cabac.range
            _shift_out(cabac, out)
        else:
            _decide(cabac, context, value)
            _renormalise(cabac, out)


@inner
def _decide(cabac: Cabac, context: int, value: int) -> None:
    state = cabac.states[context]
    unlikely = _UNLIKELY_RANGES[state >> 1, cabac.range >> 6 & 3]
    cabac.range -= unlikely
    if value != state & 1:
        cabac.low, cabac.range = cabac.low + cabac.range, unlikely
    cabac.states[context] = _NEXT[state, value]


@inner
def _terminate(cabac: Cabac, ends: int, out: Bytes) -> None:
    """The code ends with a one, and zeros to the end of its byte. Another may then begin."""
    cabac.range -= 2
    if ends:
        cabac.low, cabac.range = cabac.low + cabac.range, 2
    _renormalise(cabac, out)
    if ends:
        _settle(cabac, cabac.low >> 9 & 1, out)
        end = put(out, cabac.at, cabac.low >> 7 | 1, 2)
        cabac.at, cabac.low, cabac.range, cabac.started = end + -end % 8, 0, _FULL_RANGE, False


@inner
def _renormalise(cabac: Cabac, out: Bytes) -> None:
    while cabac.range < _QUARTER:
        cabac.low, cabac.range = 2 * cabac.low, 2 * cabac.range
        _shift_out(cabac, out)


@inner
def _shift_out(cabac: Cabac, out: Bytes) -> None:
    """Bring `low` back to 10 bits, after it was doubled."""
    if _HALF <= cabac.low < 2 * _HALF:
        cabac.low, cabac.outstanding = cabac.low - _HALF, cabac.outstanding + 1
    else:
        _settle(cabac, cabac.low >> 10, out)
        cabac.low %= 2 * _HALF


@inner
def _settle(cabac: Cabac, bit: int, out: Bytes) -> None:
    cabac.at = put(out, cabac.at, bit, cabac.started)
    for _ in range(cabac.outstanding):
        cabac.at = put(out, cabac.at, 1 - bit, 1)
    cabac.started, cabac.outstanding = True, 0
