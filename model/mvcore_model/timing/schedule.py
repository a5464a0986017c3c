"""The one timing rule that all searches share: the clocks of their rounds and jobs.

The matcher never stalls, so they depend on nothing outside the search.
"""

import numpy as np

from mvcore_model.host.jit import compiled
from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.timing.record import Record, Wait, record


def latencies(config: Config) -> Record:
    """What compiled code needs to know of a core's timing."""
    latency = Latency(config)
    names = (
        *("predict", "walk", "weigh", "close", "turn", "screen", "cost", "interpolate"),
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
    taken = (0, 0, 0)  # when the last three members left the screen, the latest first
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
        last_beat = max(last_beat, opens, asked + 1 + latency.screen)
        for job in jobs[entry.first : entry.end]:
            if job.wait == Wait.PATTERN.value:
                asked, taken = asked + 1, (last_beat, taken[0], taken[1])
            elif job.wait != Wait.NOTHING.value:
                turnaround = latency.leader if job.wait == Wait.PASS.value else latency.sweep
                last_beat += to_cost + turnaround - 1
            job.clock, last_beat = last_beat + 1, last_beat + job.beats
        # The last member leaves the pattern when the screen's registers have room for it.
        asked = max(asked, taken[1] if latency.screen == 1 else taken[2])
        entry.settled = last_beat + to_cost + latency.settle
        opens = entry.settled * latency.serial
        asked += 1
    last = rounds[end - 1]
    return last.settled + last.fine + latency.decide
