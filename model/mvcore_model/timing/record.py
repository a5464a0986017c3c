"""What the values leave behind for the timing: the rounds that a search asked for, and their jobs.

Vectors here are places. The timing fills in the clocks, counted from the search's launch.
"""

from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np

# A NumPy record, whose fields compiled code reads as attributes.
Record = Any


class Wait(IntEnum):
    """What a job waits for."""

    PATTERN = 0  # its turn in the round's pattern
    PASS = 1  # the last cost of a pass: it completes that pass's leader
    LEADER = 2  # the leader's cost: it opens the next pass
    NOTHING = 3  # it follows the job before


JOB = np.dtype(
    [
        ("x", np.int16),
        ("y", np.int16),
        ("kind", np.int8),
        ("wait", np.int8),
        ("label", np.int16),
        ("first", np.int16),  # its beats, by their numbers in the part
        ("end", np.int16),
        ("beats", np.int16),  # with those that only read the row above, for interpolation
        ("cost", np.int32),  # so far
        ("spread", np.int32),
        ("clock", np.int64),  # of the first beat
    ],
    align=True,
)

# The end of a search is a round too, with no jobs.
ROUND = np.dtype(
    [
        ("state", np.int32),  # the search's, from this round on
        ("tag", np.int32),
        ("after", np.int32),  # the round whose winner the search needed first, or -1
        ("first", np.int32),  # its jobs
        ("end", np.int32),
        ("report", np.bool_),  # whether the search will wait for its winner
        ("fine", np.bool_),  # the half-pixel step
        ("spent", np.bool_),  # whether the budget has cut this round or an earlier one
        ("winner", np.int64),  # the tag's best key
        ("asked", np.int64),  # clocks
        ("settled", np.int64),
    ],
    align=True,
)

# A part's search: the clock of its launch, from the tile's start, its duration, and its rounds.
LAUNCH = np.dtype([(name, np.int64) for name in ("clock", "duration", "first", "end")])

# How much is recorded. `after` is the round that the search's next move depends on. The rounds and
# jobs of all of a tile's searches are kept only with `keep`.
TALLY = np.dtype([(name, np.int64) for name in ("rounds", "jobs", "after", "rows", "keep")])


def record(**fields: int) -> Record:
    """Whole numbers by name. Compiled code passes a record by address, however large it is."""
    return np.array([tuple(fields.values())], _whole_numbers(*fields))[0]


@cache
def _whole_numbers(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names])
