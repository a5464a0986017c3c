"""The clocks of the controls' stream. A batch's words are taken once the batch before has left."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inner
from mvcore_model.memory import CONTROL
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import parts
from mvcore_model.structs import Struct
from mvcore_model.timing.coarse import Coarse
from mvcore_model.timing.fetch import unstalled

_JOINED = Latency.joined


class State(Struct):
    load: int  # from one block of a batch to the next, as the integer stage takes them
    ready: int = Latency.first_block  # the first clock on which the core can take a word
    source: int = 0  # and on which one can be offered


class Joiner(NamedTuple):
    state: State
    stalls: np.ndarray
    clocks: np.ndarray  # for each batch, from when and until when it takes words; or empty


def start_joiner(config: Config, stalls: np.ndarray, batches: int) -> Joiner:
    clocks = np.zeros((batches * config.controls, 2), np.int64)
    return Joiner(State(load=parts(config)[0].load), stalls, clocks)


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
def pass_on(joiner: Joiner, coarse: Coarse, blocks: int, opens: int) -> None:
    """The batch has left: for the coarse stage, or else for the integer stage."""
    at = joiner.state
    at.ready = 1 + (
        coarse.free - coarse.clocks if coarse.clocks else opens + (blocks - 1) * at.load
    )
