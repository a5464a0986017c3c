"""The one timing rule that all searches share: the clocks of their rounds and jobs.

The matcher never stalls, so they depend on nothing outside the search.
"""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.jit import compiled
from mvcore_model.latency import Latency
from mvcore_model.record import Record, Wait, record


def latencies(config: Config) -> Record:
    """What compiled code needs to know of a core's timing."""
    latency = Latency(config)
    names = (
        *("predict", "walk", "turn", "screen", "cost", "interpolate"),
        *("settle", "leader", "sweep", "decide"),
    )
    return record(serial=config.eliminate != "none", **{n: getattr(latency, n) for n in names})


@compiled
def schedule(
    latency: Record, load: int, rounds: np.ndarray, first: int, end: int, jobs: np.ndarray
) -> int:
    """Fill in the clocks of some rounds, which follow a load of so many beats. Gives the clock on
    which the outcome of the last is known."""
    asked = latency.predict  # the first clock on which the selector can take a round
    last_beat = load  # of the job before
    opens = 0  # under elimination, rounds do not overlap
    left_first = left_last = 0  # when the candidate before left the first and last screen register
    for entry in rounds[first:end]:
        if entry.after >= 0:
            seen = rounds[entry.after].settled + (latency.decide if entry.fine else latency.turn)
            asked = max(asked, seen)
        entry.asked = asked
        if entry.first == entry.end:
            entry.settled = asked + 1
            asked += 1 + latency.turn
            continue
        to_cost = latency.cost + entry.fine * latency.interpolate
        for job in jobs[entry.first : entry.end]:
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
        asked += 1
    last = rounds[end - 1]
    return last.settled + last.fine + latency.decide
