"""The compensation stage's clocks, and what its port must show."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inner
from mvcore_model.memory import PREDICTION
from mvcore_model.spec.compensate import HALVES, Compensation
from mvcore_model.spec.parts import most_results
from mvcore_model.structs import Struct
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.span import ANY, Span
from mvcore_model.timing.world import unstalled

_READ = Compensation.read

# The fields of the port.
FIELDS = ("predicted", "current", "ends_block", "last")


class State(Struct):
    built: bool
    scans: int
    stored: int
    words: int
    free: int = 0  # the first clock on which it can take a verdict
    scanned: int = 0  # the clock after the latest row's turn


class Compensate(NamedTuple):
    state: State
    stalls: np.ndarray
    blocks: np.ndarray  # for each, when its first word was offered and when its last was taken


def start_compensate(config: Config, blocks: int, stalls: np.ndarray) -> Compensate:
    sizes = Compensation(config)
    state = State(
        built=config.prediction, scans=sizes.scans, stored=sizes.stored, words=sizes.words
    )
    return Compensate(state, stalls, np.zeros((blocks * config.prediction, 2), np.int64))


@inner
def filter_part(stage: Compensate, offered: int, of: int, following: int) -> tuple[int, int]:
    """Take one `of` so many verdicts on a block. Gives the clock on which it is taken, and that on
    which the next stage, which is free from `following` on, takes it."""
    at = stage.state
    taken = max(offered, at.free)
    left, at.scanned = max(taken + 1, following), taken + 1 + at.scans // of
    at.free = max(left + 1, at.scanned)
    return taken, left


@inner
def send_block(stage: Compensate, block: int) -> None:
    """Give out the block that has just been filtered. The next needs a free half of the buffer."""
    at, clocks = stage.state, stage.blocks
    idle = clocks[block - 1, 1] + 1 if block else 0
    clock = clocks[block, 0] = max(at.scanned - 1 + at.stored, idle) + _READ
    for _ in range(at.words):
        clock = unstalled(stage.stalls, PREDICTION, clock) + 1
    clocks[block, 1] = clock - 1
    if block + 1 >= HALVES:
        at.free = max(at.free, clocks[block + 1 - HALVES, 1] + 1)


def own_clocks(config: Config) -> float:
    """The most that the stage takes for 16x16 pixels, if nothing holds it up."""
    sizes = Compensation(config)
    filtered, sent = sizes.scans + most_results(config) // config.overlap, sizes.words + sizes.read
    in_one_half = filtered - 1 + sizes.stored + sent
    return max(filtered, sent, in_one_half / HALVES) * (BLOCK / config.block) ** 2


def idle_port(config: Config) -> dict[str, int]:
    idle = {"valid": 0} | dict.fromkeys(FIELDS, ANY)
    return {f"prediction_{name}": value for name, value in idle.items() if config.prediction}


def port_event(
    stalls: np.ndarray, clocks: np.ndarray, words: np.ndarray, last: bool
) -> tuple[int, Callable[[Span], None]]:
    """For a block: the clock by which it has left, and how to show its words on the port."""
    return clocks[1] + 1, partial(_show, stalls, clocks, words, last)


def _show(
    stalls: np.ndarray, clocks: np.ndarray, words: np.ndarray, last: bool, span: Span
) -> None:
    taken = np.arange(clocks[0], clocks[1] + 1)
    if len(stalls):
        taken = taken[stalls[taken % len(stalls)] & PREDICTION == 0]
    ends = taken == clocks[1]
    values = zip(FIELDS, (*words.T, ends, ends & last), strict=True)
    shown = {f"prediction_{name}": value for name, value in values}
    span.hold(np.r_[clocks[0], taken[:-1] + 1], taken + 1, prediction_valid=1, **shown)
