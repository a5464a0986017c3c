"""The clocks of the controls' stream. A batch's words are taken once the batch before has left."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inner
from mvcore_model.memory import CONTROL
from mvcore_model.spec.latency import Latency
from mvcore_model.structs import Struct
from mvcore_model.timing.world import unstalled

_JOINED = Latency.joined


class State(Struct):
    ready: int = Latency.first_block  # the first clock on which the core can take a word
    source: int = 0  # and on which one can be offered


class Joiner(NamedTuple):
    state: State
    stalls: np.ndarray
    clocks: np.ndarray  # for each batch, from when and until when it takes words; or empty


def start_joiner(config: Config, stalls: np.ndarray, batches: int) -> Joiner:
    clocks = np.zeros((batches * config.controls, 2), np.int64)
    return Joiner(State(), stalls, clocks)


@inner
def join(joiner: Joiner, batch: int, blocks: int) -> int:
    """Take a batch's words, and give the clock from which its blocks are offered."""
    at = joiner.state
    if not len(joiner.clocks):
        return 0
    for _ in range(blocks):
        at.source = max(unstalled(joiner.stalls, CONTROL, at.source), at.ready) + 1
    joiner.clocks[batch, 0], joiner.clocks[batch, 1] = at.ready, at.source
    return at.source - 1 + _JOINED


@inner
def pass_on(joiner: Joiner, taken: int) -> None:
    """The next stage has `taken` the batch's last block."""
    joiner.state.ready = taken + 1
