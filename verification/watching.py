"""The cocotb side of `watch.py`: lockstep runs in which the ports and probes are also logged.

Beyond what `mvcore cosim` does, the core idles before each frame and is offered a start while busy.
"""

import os
import pickle
import sys
from itertools import pairwise
from typing import Any

import cocotb
import numpy as np
from cocotb.triggers import ClockCycles, RisingEdge, Timer

from mvcore_cosim.bench import INPUTS, Bench
from mvcore_cosim.checker import reader

RUNS = pickle.load(os.fdopen(sys.stdin.fileno(), "rb", closefd=False))
REPLIES = os.fdopen(int(os.environ["MVCORE_REPLIES"]), "wb")

# The clocks of a frame between which a start is offered. No frame is as short as that.
NAGGING = (5, 9)
SIGNED = ("mvx", "mvy", "job_x", "job_y", "sum_x", "sum_y", "fine_x", "fine_y")


@cocotb.test()
@cocotb.parametrize(number=range(len(RUNS)))
async def watched(dut: Any, number: int) -> None:
    """The core keeps its state from one of these to the next, but for the reset."""
    memory, stalls, frames = RUNS[number]
    bench = Bench(dut, memory, stalls)
    await bench.reset()
    for idle, (start, image, expected) in enumerate(frames):
        await ClockCycles(dut.clk, idle % 3)
        names, log = [*expected, *(name for name in INPUTS if name != "data_word")], list[str]()
        logger = cocotb.start_soon(_log(dut, names, log))
        await bench.begin(start, image)
        for first, end in pairwise((0, *NAGGING, None)):
            await bench.follow({name: values[first:end] for name, values in expected.items()})
            dut.start_valid.value = int(end == NAGGING[0])
        await Timer(1, "step")  # so that the last clock is logged too
        logger.cancel()
        pickle.dump(_signals(dut, names, log), REPLIES)
        REPLIES.flush()


async def _log(dut: Any, names: list[str], log: list[str]) -> None:
    readers, edge = [reader(dut, name) for name in names], RisingEdge(dut.clk)
    while True:
        await edge
        log += [read() for read in readers]


def _signals(dut: Any, names: list[str], log: list[str]) -> dict[str, Any]:
    widths = [len(dut[name]) for name in names]
    bits = np.frombuffer("".join(log).encode(), np.uint8).reshape(-1, sum(widths)) & 1
    signals = {}
    for name, own in zip(names, np.hsplit(bits, np.cumsum(widths[:-1])), strict=True):
        weights = 1 << np.arange(own.shape[1])[::-1]
        weights[0] *= -1 if name.endswith(SIGNED) else 1
        signals[name] = own @ weights
    return signals
