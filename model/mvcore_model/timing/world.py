"""What a frame's clocks depend on outside the core."""

from typing import NamedTuple

import numpy as np

from mvcore_model.host.jit import inline
from mvcore_model.memory import Memory


class World(NamedTuple):
    """What a frame runs in."""

    memory: Memory = Memory()
    # Whether a register, as the AXI shell has, lies between the core's reads and the memory.
    registered: bool = False
    # The pattern of `Stalls`, turned so that it begins on the frame's first clock.
    stalls: np.ndarray = np.zeros(0, np.uint8)
    # When each row of the two frames is written, as `Stalls.arrivals` has it. Empty if all are.
    arrivals: np.ndarray = np.zeros((2, 0), np.int64)


@inline
def unstalled(stalls: np.ndarray, channel: int, clock: int) -> int:
    """The first clock, from this one on, on which a channel does not stall."""
    while len(stalls) and stalls[clock % len(stalls)] & channel:
        clock += 1
    return clock
