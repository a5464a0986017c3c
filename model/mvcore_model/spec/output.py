"""The numbers of the output stage: trust, confidence, the smoother's store, and the histograms."""

from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.spec.shares import CELL
from mvcore_model.spec.taps import REACH, TAPS

# A rectangle's texture is its SAD against its own frame, so many pixels to the right.
TEXTURE_STEP = 4

# Its trust is the number of these ratios, in halves, that its texture exceeds its error by. The
# error counts with a floor for each cell, so that a flat one has no trust.
RATIOS = (2, 3, 4)
ERROR_FLOOR = 32
TRUSTED = len(RATIOS)

# A tap's doubt is its distance from the median, in quarter pixels, and more for a low trust.
DOUBTS = (12, 4, 0, 0)
MOST_DOUBT = 15
# The confidence of a cell whose taps have none.
SURE = MOST_DOUBT * len(TAPS)

# Behind the light filter, a vector moves only if staying put costs so many quarters of its error.
EXPLAINED = 7

# A cell moves too if so many of the four beside it do: a flat spot on an object shows no change.
MAJORITY = 3

# So many cells can be in the smoother at once.
IN_FLIGHT = 16

# A large object pulls the median of the trusted vectors to the edge of the background's. So the
# global vector is the median of those within so many pixels of that.
NEAR = 1
# The sweeps over the histograms as a frame ends: for the first median, to count the votes near it,
# and for the second.
SWEEPS = 3

# A global vector is valid if the trusted vectors next to it, for one part in so many of the
# picture, lie within so many pixels of each other.
QUORUM = 16
SPREAD = 4

# Empty bins at each end of a histogram. While a sweep passes them, its pipeline fills or drains.
_GUARD_BINS = 6


class Statistics(NamedTuple):
    """The sums over a frame's results, and the median of the trusted vectors, in pixels."""

    sad: int
    zero_sad: int  # what the SAD would be if every vector were (0, 0)
    moving: int  # how many of the results
    mvx: float
    mvy: float
    valid: bool | None = None  # whether enough of the picture agrees. A file may not say


def stored_rows(config: Config) -> int:
    """The rows of cells that the smoother holds: those that it works on with their taps, and the
    next row of tiles, so that the search need not wait."""
    return 1 << (2 * (config.tile[1] // CELL + REACH) - 1).bit_length()


def bins(config: Config) -> range:
    """The vectors that a histogram is swept over, along either axis, in the core's unit."""
    farthest = (max(config.reach) << config.fraction) + _GUARD_BINS
    return range(-farthest, farthest + 1)
