"""The coarse stage's clocks. They do not depend on the video."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inner
from mvcore_model.spec.coarse import Scan
from mvcore_model.structs import Struct


class Coarse(Struct):
    """With no clocks for a block and none for its seeds, the stage is a wire."""

    clocks: int  # for a block
    seeds: int  # from a block's last beat until it can be offered
    load: int  # from one block of a batch to the next, as the integer stage takes them
    free: int = 0  # the first clock on which it can take a block
    blocks: int = 0  # so far


def start_coarse(config: Config, load: int) -> tuple[Coarse, np.ndarray]:
    """The stage as a frame starts, and for each place in its queue, from when that is free."""
    if not config.coarse:
        return Coarse(clocks=0, seeds=0, load=load), np.zeros(config.overlap, np.int64)
    scan = Scan(config)
    stage = Coarse(clocks=scan.clocks, seeds=scan.latency, load=load)
    return stage, np.zeros(scan.ahead, np.int64)


@inner
def scan(stage: Coarse, places: np.ndarray, blocks: int, filled: int) -> int:
    """Scan a batch whose tile is `filled`, and give the clock from which it is offered."""
    for number in range(stage.blocks, stage.blocks + blocks):
        stage.free = max(stage.free, filled, places[number % len(places)]) + stage.clocks
    return stage.free + stage.seeds


@inner
def hand_over(stage: Coarse, places: np.ndarray, blocks: int, opens: int) -> int:
    """The integer stage takes that batch. Gives the clock on which this one took its last block."""
    if not stage.clocks:
        return opens + (blocks - 1) * stage.load
    for slot in range(blocks):
        places[stage.blocks % len(places)] = opens + slot * stage.load + 1
        stage.blocks += 1
    return stage.free - stage.clocks
