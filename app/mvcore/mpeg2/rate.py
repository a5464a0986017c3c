"""Rate control: one quantiser that would spend the bits of the pictures in sight."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from mvcore.mpeg2.headers import GOP
from mvcore.mpeg2.transform import Scales
from mvcore_model.errors import InputError

TOLERANCE = 0.02

_COARSEST = 1024  # no coefficient survives this scale
_HALVINGS = 9
_FIRST_TRIAL = 8
_FIRST_P_SHARE = 0.4  # of an I picture's bits, until a P picture has been seen
_GOLDEN = (5**0.5 - 1) / 2


def row_scales(scale: float, rows: int) -> Scales:
    """Whole scales whose mean is near a fractional one, mixed evenly down the picture."""
    return (scale + np.arange(rows) * _GOLDEN % 1).astype(np.int64)


class RateControl:
    """Expects a picture to cost its kind's complexity, in bytes, divided by the scale.

    Each picture is tried at several scales, so its own cost is known and the last one of a clip
    settles the account.
    """

    def __init__(self, bitrate: int, frame_rate: Fraction) -> None:
        self._bitrate = bitrate
        self._share = float(bitrate / frame_rate / 8)
        self._pictures = 0
        self._spent = 0
        self._complexity: dict[bool, float] = {}  # by whether a picture is predicted

    def choose(self, cost: Callable[[float], int], ahead: int) -> float:
        """The finest scale that leaves enough for the pictures `ahead` of this one."""
        if self._pictures < 2:
            measured = self._complexity[self._pictures > 0] = cost(_FIRST_TRIAL) * _FIRST_TRIAL
            self._complexity.setdefault(True, measured * _FIRST_P_SHARE)
        end = self._pictures + 1 + ahead
        later = sum(self._complexity[n % GOP > 0] for n in range(end - ahead, end))

        def fits(scale: float) -> bool:
            return self._spent + cost(scale) + later / scale <= end * self._share

        fine, coarse = 1.0, float(_COARSEST)
        if fits(fine):
            return fine
        for _ in range(_HALVINGS):
            middle = (fine * coarse) ** 0.5
            fine, coarse = (fine, middle) if fits(middle) else (middle, coarse)
        return coarse

    def spend(self, size: int, scale: float, ahead: int) -> int:
        """Account for a picture, and give the bytes of stuffing that must follow it."""
        kind = self._pictures % GOP > 0
        self._complexity[kind] = (self._complexity[kind] + size * scale) / 2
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
