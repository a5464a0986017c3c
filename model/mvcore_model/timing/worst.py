"""Made-up records of the worst rounds, timed by the same rule as real ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import Part
from mvcore_model.spec.search.patterns import SQUARE
from mvcore_model.timing.record import JOB, ROUND, Wait
from mvcore_model.timing.schedule import latencies, schedule


class Round(NamedTuple):
    """One with no members ends its search."""

    members: int
    scored: int
    back: int  # it needs the winner of the round this far back; 0 for none
    fine: bool = False


def duration(config: Config, part: Part, path: Sequence[Round]) -> int:
    """The clocks of a search that asks for these rounds, its end and half-pixel step included."""
    finer = [Round(len(SQUARE), len(SQUARE), 1, True)] * config.fraction
    return time_rounds(config, part, [*path, Round(0, 0, 1), *finer])[1]


def time_rounds(config: Config, part: Part, path: Sequence[Round]) -> tuple[np.ndarray, int]:
    """The record of some rounds, with its clocks, and the clock of their outcome."""
    posted = [_jobs(config, part, entry) for entry in path]
    rounds = np.zeros(len(path), ROUND)
    rounds["after"] = [at - one.back if 0 < one.back <= at else -1 for at, one in enumerate(path)]
    rounds["fine"] = [entry.fine for entry in path]
    rounds["end"] = np.cumsum([len(jobs) for jobs in posted])
    rounds["first"][1:] = rounds["end"][:-1]
    jobs = np.zeros(rounds["end"][-1], JOB)
    jobs["wait"], jobs["beats"] = np.concatenate(posted).T
    load = part.beats * config.overlap
    return rounds, schedule(latencies(config), load, rounds, 0, len(rounds), jobs)


def _jobs(config: Config, part: Part, entry: Round) -> np.ndarray:
    """What each job of a round waits for, and its beats."""
    runs: list[tuple[int, int, int]]  # of equal jobs: how many, what they wait for, their beats
    if entry.fine:
        above = Geometry(config).apron * (part.beats // part.per_group)
        runs = [(1, Wait.PATTERN, part.beats + above * abs(y)) for _, y in SQUARE]
    elif config.eliminate == "none":
        runs = [(entry.members - entry.scored, Wait.PATTERN, 1)]
        runs += [(entry.scored, Wait.PATTERN, part.beats)]
    else:
        runs = [(entry.members, Wait.PATTERN, 1)]
        beats = range(0 if config.eliminate == "sums" else 1, part.beats)
        for beat, alive in zip(beats, range(entry.scored, 0, -1), strict=False):
            runs += [(1, Wait.PASS, part.beats - beat), (alive > 1, Wait.LEADER, 1)]
            runs += [(alive - 1, Wait.NOTHING, 1)]
    table = np.array(runs, np.int32)
    return np.repeat(table[:, 1:], table[:, 0], axis=0)
