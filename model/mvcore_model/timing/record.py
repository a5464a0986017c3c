"""What the fast model leaves behind for the timing: searches, their rounds, and the rounds' jobs.

Vectors are in quarter pixels. The timing fills in the clocks, counted from the batch's start.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mvcore_model.structs import Array, Int8, Int16, Int32, Struct

# In place of a round's number.
NO_ROUND = -1


class Wait(IntEnum):
    """What a job waits for."""

    PATTERN = 0  # its turn in the round's pattern
    PASS = 1  # the last cost of a pass: it completes that pass's leader
    LEADER = 2  # the leader's cost: it opens the next pass
    NOTHING = 3  # it follows the job before


class Job(Struct):
    """Some beats of one candidate."""

    x: Int16
    y: Int16
    kind: Int8
    wait: Int8
    label: Int16
    first: Int16  # its beats, by their numbers in the part
    end: Int16
    beats: Int16
    cost: Int32  # so far
    variance: Int32
    clock: int  # of the first beat


class Round(Struct):
    """The end of a search is a round too, with no jobs."""

    state: Int32  # the search's, from this round on
    tag: Int32
    after: Int32  # the round whose winner the search needed first
    first: Int32  # its jobs
    end: Int32
    report: bool  # whether the search will wait for its winner
    spent: bool  # whether the budget has cut this round or an earlier one
    found: bool  # whether the tag has a winner after it, which is
    x: Int16
    y: Int16
    cost: Int32
    asked: int  # clocks
    settled: int


class Search(Struct):
    """The search of one block or part."""

    first: int  # its rounds
    end: int
    done: int  # the first clock on which the integer stage can hand its outcome on


class Batch(NamedTuple):
    """Searches that run together, one in each slot: neighbouring blocks, or a part of a tree
    block. Each has rounds and jobs of its own, in a row."""

    searches: Array[Search]
    rounds: Array[Round]
    jobs: Array[Job]


class Weighed(Struct):
    """A candidate of the fractional stage."""

    legal: bool
    x: Int16
    y: Int16
    cost: Int32


class Refined(NamedTuple):
    """What the fractional stage scored for some searches in a row."""

    first: int  # the number of the first of them
    candidates: Array[Weighed]  # by search, piece and offset


class Work(NamedTuple):
    """All that the timeline needs to know of a frame."""

    # For each search:
    done: np.ndarray
    programs: np.ndarray  # its number among those of `spec.half` or `spec.quarter`
    verdicts: np.ndarray  # the number of the decide stage's verdicts that are due once it is done
    # For each batch of `spec.order`, where a tree block is one, the searches up to its end.
    searches: np.ndarray
    # For each uniter and each result that it takes, how many it gives then. Empty without them.
    given: tuple[np.ndarray, ...]
