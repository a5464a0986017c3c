"""The record of one batch of searches, from which the timing takes its clocks."""

from copy import copy
from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.host.jit import inline
from mvcore_model.search.patterns import SQUARE
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Batch, Job, Round, Search

# A new recorder has room for so many small rounds in each slot. A descent can take any number.
_ROUNDS = 16


class Used(Struct):
    searches: int = 0
    rounds: int = 0
    jobs: int = 0
    overflowed: bool = False  # then the batch must be searched again, with more room


class Recorder(NamedTuple):
    used: Used
    searches: Array[Search]
    rounds: Array[Round]
    jobs: Array[Job]
    longest_round: int  # in jobs

    def grown(self) -> "Recorder":
        rounds, jobs = Round.zeros(2 * len(self.rounds)), Job.zeros(2 * len(self.jobs))
        return self._replace(used=Used(), rounds=rounds, jobs=jobs)

    def batch(self) -> Batch:
        """A copy of what was recorded."""
        used = self.used
        return Batch(
            copy(self.searches[: used.searches]),
            copy(self.rounds[: used.rounds]),
            copy(self.jobs[: used.jobs]),
        )


def new_recorder(config: Config, beats: int) -> Recorder:
    """For parts of at most so many beats. Elimination lists a candidate once for each, and for its
    bound, and completes a leader after each of those passes."""
    candidates = config.widest_round
    longest = candidates if config.eliminate == "none" else (candidates + 1) * (beats + 1)
    rounds = _ROUNDS * config.overlap
    jobs = Job.zeros((config.overlap + 1) * longest + rounds * len(SQUARE))
    return Recorder(Used(), Search.zeros(config.overlap), Round.zeros(rounds), jobs, longest)


@inline
def reserve(recorder: Recorder) -> bool:
    """Whether one more round can be recorded."""
    used = recorder.used
    used.overflowed |= used.rounds == len(recorder.rounds)
    used.overflowed |= used.jobs + recorder.longest_round > len(recorder.jobs)
    return not used.overflowed
