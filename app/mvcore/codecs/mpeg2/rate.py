"""Rate control: one quantiser that would spend the bits of the pictures in sight."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mvcore.codecs.mpeg2.headers import GOP
from mvcore.codecs.mpeg2.transform import Scales
from mvcore_model.errors import InputError

TOLERANCE = 0.02

_COARSEST = 1024.0  # no coefficient survives this scale
_HALVINGS = 9
_FIRST_TRIAL = 8
_FIRST_P_SHARE = 0.4  # of an I picture's cost, until a P picture has been seen
_GOLDEN = (5**0.5 - 1) / 2


def row_scales(scale: float, rows: int) -> Scales:
    """Whole scales whose mean is near a fractional one, mixed evenly down the picture."""
    return (scale + np.arange(rows) * _GOLDEN % 1).astype(np.int64)


class _Cost(NamedTuple):
    """The bytes expected of a picture: `floor + complexity / scale`."""

    floor: float  # headers, vectors and intra DC levels
    complexity: float


class RateControl:
    """Expects later pictures to cost what those of their kind, I or P, have cost lately.

    Each picture is tried at several scales, so its own cost is known and the last one of a clip
    settles the account.
    """

    def __init__(self, bitrate: int, frame_rate: Fraction) -> None:
        self._bitrate = bitrate
        self._share = float(bitrate / frame_rate / 8)
        self._pictures = 0
        self._spent = 0
        self._expected: dict[bool, _Cost] = {}  # by whether a picture is predicted

    def choose(self, size: Callable[[float], int], ahead: int) -> float:
        """The finest scale that leaves enough for the pictures `ahead` of this one."""
        kind = self._pictures % GOP > 0
        if self._pictures < 2:
            first = self._expected[kind] = _measure(size, _FIRST_TRIAL)
            self._expected.setdefault(True, _Cost(*(part * _FIRST_P_SHARE for part in first)))
        end = self._pictures + 1 + ahead
        later = [self._expected[number % GOP > 0] for number in range(end - ahead, end)]
        room = end * self._share - self._spent - sum(cost.floor for cost in later)
        complexity = sum(cost.complexity for cost in later)
        scale = _finest(lambda trial: size(trial) + complexity / trial <= room)
        self._expected[kind] = _Cost(
            *np.mean([self._expected[kind], _measure(size, scale)], axis=0)
        )
        return scale

    def spend(self, size: int, scale: float, ahead: int) -> int:
        """Account for a picture, and give the bytes of stuffing that must follow it."""
        self._pictures += 1
        self._spent += size
        allowed = self._pictures * self._share
        if not ahead and self._spent > allowed * (1 + TOLERANCE):
            reached = round(self._bitrate * self._spent / allowed)
            raise InputError(
                f"a bit rate of {self._bitrate} is too low for this clip: it came to {reached}"
            )
        stuffing = max(0, int(allowed) - self._spent) if scale == 1 or not ahead else 0
        self._spent += stuffing
        return stuffing


def _measure(size: Callable[[float], int], scale: float) -> _Cost:
    floor = size(_COARSEST)
    return _Cost(floor, (size(scale) - floor) * scale)


def _finest(fits: Callable[[float], bool]) -> float:
    """The least scale that fits, by bisection, or else the coarsest."""
    fine, coarse = 1.0, _COARSEST
    for _ in range(_HALVINGS):
        middle = (fine * coarse) ** 0.5
        fine, coarse = (fine, middle) if fits(middle) else (middle, coarse)
    return fine if fine == 1 and fits(fine) else coarse
