"""The sizes of the output stage: the smoother's store, and the histograms of the statistics."""

from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.spec.shares import CELL

# The confidence of a cell whose neighbours all agree with it.
SURE = 255

# A cell moves too if so many of its 3x3 cells do: a flat spot on an object shows no change.
MAJORITY = 5

# Empty bins at each end of a histogram. While a sweep passes them, its pipeline fills or drains.
_GUARD_BINS = 6


class Statistics(NamedTuple):
    """The sums over a frame's results, and their commonest vector, in pixels."""

    sad: int
    zero_sad: int  # what the SAD would be if every vector were (0, 0)
    moving: int  # how many of the results
    mvx: float
    mvy: float


def stored_rows(config: Config) -> int:
    """The rows of cells that the smoother holds: a tile's, the two above, and some to spare, so
    that the next row of tiles need not wait."""
    return 1 << (config.tile[1] // CELL + 3).bit_length()


def bins(config: Config) -> range:
    """The vectors that a histogram is swept over, along either axis, in the core's unit."""
    farthest = (max(config.reach) << config.fraction) + _GUARD_BINS
    return range(-farthest, farthest + 1)
