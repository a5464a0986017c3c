"""A cocotb test of `alarm.v`, which also holds the core inside it to the model on every clock."""

import cocotb
import numpy as np
from cocotb.triggers import FallingEdge

from mvcore_cosim.bench import Bench
from mvcore_cosim.stimulus import Stimulus
from mvcore_model.config import Config
from mvcore_model.memory import Stalls


@cocotb.test()
async def counts_the_blocks_that_move(dut):
    stalls = Stalls(probability=0.2, seed=1)
    stimulus = Stimulus(Config(), stalls=stalls)
    ports = {"clk": "aclk", "result_ready": "listening"}
    bench = Bench(dut, stalls=stalls, core=dut.core, ports=ports)
    await bench.reset()

    still = np.random.default_rng(0).integers(0, 256, (32, 64), np.uint8)
    moved = still.copy()
    moved[:, 16:32] = still[:, 17:33]  # one column of two blocks

    await bench.run(stimulus.pair(moved, still))
    await FallingEdge(dut.aclk)
    assert dut.moving.value == 2

    await bench.run(stimulus.pair(still, still))
    await FallingEdge(dut.aclk)
    assert dut.moving.value == 0
