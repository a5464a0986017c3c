"""The clocks of the queue in which outcomes leave the integer stage."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inline
from mvcore_model.spec.latency import Latency
from mvcore_model.structs import Struct

_COLLECT = Latency.collect


class Queue(Struct):
    """With no places it is a wire."""

    latency: int
    outcomes: int = 0  # so far
    free: int = 0  # the first clock on which the next can come, whichever slot was done first


def start_queue(config: Config) -> tuple[Queue, np.ndarray]:
    """The queue as a frame starts, and for each of its places, from when that is free."""
    latency = Latency(config)
    return Queue(latency=latency.outcome), np.zeros(latency.queued, np.int64)


@inline
def room_in(queue: Queue, places: np.ndarray, following: int) -> int:
    """From when it can take an outcome, if the stage after it can from `following` on."""
    return max(queue.free, places[queue.outcomes % len(places)] if len(places) else following)


@inline
def leave(queue: Queue, places: np.ndarray, entered: int, following: int) -> int:
    """When the stage after it takes an outcome."""
    left, queue.free = max(entered + queue.latency, following), entered + _COLLECT
    if len(places):
        places[queue.outcomes % len(places)] = left + 1
        queue.outcomes += 1
    return left
