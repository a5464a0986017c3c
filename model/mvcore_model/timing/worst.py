"""Made-up records of the worst rounds, timed by the same rule as real ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.parts import Part
from mvcore_model.timing.record import NO_ROUND, Job, Round, Search, Wait
from mvcore_model.timing.schedule import Selector, Slot, clocks_of, schedule


class Ask(NamedTuple):
    """A round. One with no members ends its search."""

    members: int
    scored: int
    back: int  # it needs the winner of the round this far back; 0 for none
    report: bool = True


def duration(config: Config, part: Part, path: Sequence[Ask]) -> int:
    """The clocks of a search that asks for these rounds, its end included."""
    return durations(config, part, path, 1)[0]


def durations(config: Config, part: Part, path: Sequence[Ask], slots: int) -> list[int]:
    """When each search of a batch is done, if all ask for the same rounds."""
    if config.controls:  # the hint goes first, and nothing waits for it
        path = [Ask(1, 1, 0, report=False), path[0]._replace(back=0), *path[1:]]
    path = [*path, Ask(0, 0, 1)]
    posted = [_jobs(config, part, ask) for ask in path] * slots
    rounds, searches = Round.zeros(len(posted)), Search.zeros(slots)
    for number, entry in enumerate(rounds):
        ask = path[number % len(path)]
        entry.after = number - ask.back if 0 < ask.back <= number % len(path) else NO_ROUND
        entry.report = ask.report
        entry.first = rounds[number - 1].end if number else 0
        entry.end = entry.first + len(posted[number])
    for slot, search in enumerate(searches):
        search.first, search.end = slot * len(path), (slot + 1) * len(path)
    jobs = Job.zeros(rounds[-1].end)
    jobs["wait"][:], jobs["beats"][:] = np.concatenate(posted).T
    schedule(clocks_of(config), part.load, searches, rounds, jobs, Selector(), Slot.zeros(slots))
    return searches["done"].tolist()


def _jobs(config: Config, part: Part, ask: Ask) -> np.ndarray:
    """What each job of a round waits for, and its beats."""
    runs: list[tuple[int, int, int]]  # of equal jobs: how many, what they wait for, their beats
    if config.eliminate == "none":
        # The skipped ones come last, where they hide least of the next round's start.
        runs = [(ask.scored, Wait.PATTERN, part.beats)]
        runs += [(ask.members - ask.scored, Wait.PATTERN, 1)]
    else:
        runs = [(ask.members, Wait.PATTERN, 1)]
        beats = range(0 if config.eliminate == "sums" else 1, part.beats)
        for beat, alive in zip(beats, range(ask.scored, 0, -1), strict=False):
            runs += [(1, Wait.PASS, part.beats - beat), (alive > 1, Wait.LEADER, 1)]
            runs += [(alive - 1, Wait.NOTHING, 1)]
    table = np.array(runs, np.int32)
    return np.repeat(table[:, 1:], table[:, 0], axis=0)
