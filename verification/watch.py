"""Lockstep runs that also give back what the RTL showed, for coverage to be counted on."""

import pickle
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mvcore_cosim import builds
from mvcore_cosim.lockstep import TOP, Pair
from mvcore_cosim.simulator import Cocotb
from mvcore_cosim.stimulus import Stimulus
from mvcore_model.config import Config
from mvcore_model.memory import Memory, Stalls
from mvcore_synth.export import core_verilog

Signals = dict[str, np.ndarray]


@dataclass(frozen=True)
class Run:
    """From one reset to the next. With `cut`, a signal's name, that next reset comes in the last
    frame, just after a clock on which the signal is high."""

    pairs: Sequence[Pair]
    memory: Memory = Memory()
    stalls: Stalls = Stalls(0.3, 1)
    cut: str = ""


def watch(config: Config, runs: Sequence[Run], *arguments: str) -> list[Signals]:
    """The ports and probes on each clock of each frame. A mismatch is a `ToolError`.

    `arguments` go to the simulator.
    """
    program = builds.for_cocotb(core_verilog(config, TOP), TOP)
    with Cocotb(
        program,
        TOP,
        "verification.watching",
        *arguments,
        paths=[Path(__file__).parents[1]],
        environment={"COCOTB_REWRITE_ASSERTION_FILES": ""},
    ) as simulator:
        simulator.send(
            pickle.dumps([(run.memory, run.stalls, _frames(config, run)) for run in runs])
        )
        seen = []
        while simulator.replies.peek(1):
            seen.append(pickle.load(simulator.replies))
        simulator.finish()
    return seen


def _frames(config: Config, run: Run) -> list[tuple[Any, ...]]:
    with closing(Stimulus(config, run.memory, run.stalls)) as stimulus:
        cases = [stimulus.pair(*pair) for pair in run.pairs]
    frames = [(case.start, case.image, case.trace.signals()) for case in cases]
    if run.cut:
        *_, expected = frames[-1]
        high = np.flatnonzero(np.ma.filled(expected[run.cut], 0))
        end = high[min(len(high) // 3, 500)] + 1
        expected.update({name: values[:end] for name, values in expected.items()})
    return frames
