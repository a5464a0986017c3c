"""The writers of frames that a core follows: the clock from which each row is in memory."""

from dataclasses import dataclass
from math import isfinite
from numbers import Real

import numpy as np

from mvcore_model.errors import InputError
from mvcore_model.spec.follow import SIDES


@dataclass(frozen=True)
class Writer:
    """Writes a frame from the top, a row in `line` clocks. It begins on the clock `begins`, counted
    from the core's start, so one that has a lead begins below 0."""

    line: float = 0
    begins: float = 0

    def __post_init__(self) -> None:
        finite = all(isinstance(one, Real) and isfinite(one) for one in (self.line, self.begins))
        if not finite or self.line < 0:
            raise InputError(
                f"a writer cannot begin on {self.begins!r} with lines of {self.line!r}"
            )

    def arrivals(self, rows: int) -> np.ndarray:
        ends = self.begins + self.line * np.arange(1, rows + 1)
        return np.ceil(ends).clip(0).astype(np.int64)


def halting(probability: float, seed: int, width: int, rows: int) -> np.ndarray:
    """The arrivals of two writers that each take a clock for a row, or with this probability stop
    first. At 0.3 they are about as fast as a core."""
    random, shape = np.random.default_rng([seed, width, rows]), (len(SIDES), rows)
    stops = random.integers(4 * width + 16, size=shape) * (random.random(shape) < probability)
    return np.cumsum(1 + stops, axis=1)
