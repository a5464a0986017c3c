"""A consumer that stops for many blocks' time, while memory goes on. Every queue then fills."""

import numpy as np
from numpy.typing import NDArray

from mvcore_model.memory import RESULT, Stalls

LONGEST = 5000


class Pauses(Stalls):
    """Stalls, and on top of them spells of any length in which no result is taken."""

    def pattern(self) -> NDArray[np.uint8]:
        stalls = super().pattern()
        lengths = LONGEST ** np.random.default_rng(self.seed).random(len(stalls) // 100)
        spell = np.searchsorted(np.cumsum(lengths), np.arange(len(stalls)))
        return stalls | (spell % 2 * RESULT).astype(np.uint8)
