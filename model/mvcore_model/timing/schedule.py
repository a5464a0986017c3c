"""The one timing rule that all searches share: the clocks of a block's rounds and jobs.

The matcher never stalls, so they depend on nothing outside the block.
"""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.jit import compiled, inline
from mvcore_model.latency import Latency
from mvcore_model.record import Record, Wait, record


def latencies(config: Config) -> Record:
    """What `schedule` needs to know of a core."""
    latency = Latency(config)
    names = "predict screen cost interpolate settle leader sweep decide".split()  # noqa: SIM905
    return record(
        load=config.beats,
        serial=config.eliminate != "none",
        **{name: getattr(latency, name) for name in names},
    )


@compiled
def schedule(latency: Record, tally: Record, rounds: np.ndarray, jobs: np.ndarray) -> int:
    """Fill in a record's clocks, and give the first on which the block's result can be stored."""
    asked = latency.predict  # the first clock on which the pattern register is free
    last_beat = latency.load  # of the job before; the block is loaded first
    opens = 0  # under elimination, rounds take turns
    left_first = left_last = 0  # when the candidate before left the first and last screen register
    settled = index = 0
    for entry in rounds[: tally.rounds]:
        if entry.fine:
            asked = _finish(tally, rounds, asked, settled) + latency.decide
        elif entry.after >= 0:
            asked = max(asked, rounds[entry.after].settled)
        entry.asked = asked
        to_cost = latency.cost + entry.fine * latency.interpolate
        for job in jobs[index : entry.end]:
            if job.wait == Wait.PATTERN.value:
                asked = max(asked + 1, left_first)
                left_first = max(asked + 1, left_last)
                left_last = max(left_first + latency.screen - 1, last_beat, opens)
                if latency.screen == 1:
                    left_first = left_last
                job.clock = left_last + 1
            elif job.wait == Wait.PASS.value:
                job.clock = last_beat + to_cost + latency.leader
            elif job.wait == Wait.LEADER.value:
                job.clock = last_beat + to_cost + latency.sweep
            else:
                job.clock = last_beat + 1
            last_beat = job.clock + job.beats - 1
        entry.settled = last_beat + to_cost + latency.settle
        opens = entry.settled * latency.serial
        settled = entry.settled if entry.report else settled
        asked, index = asked + 1, entry.end
    if rounds[tally.rounds - 1].fine:
        return settled + 1 + latency.decide
    return _finish(tally, rounds, asked, settled) + latency.decide


@inline
def _finish(tally: Record, rounds: np.ndarray, free: int, settled: int) -> int:
    """The clock on which the search is done and every winner stands."""
    tally.finished = max(free, rounds[tally.after].settled)
    return max(tally.finished + 1, settled)
