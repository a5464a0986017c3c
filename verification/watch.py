"""Runs in the C++ harness that compare every port and probe with the model on every clock, and
give back what the RTL showed, for coverage to be counted on."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from mvcore_cosim.checker import Difference
from mvcore_cosim.harness import Harness
from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls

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
    frames: list[Signals] = []
    with closing(Harness(config, *arguments)) as harness:
        for run in runs:
            harness.reset(run.memory, run.stalls)
            model = Model(config, run.memory, run.stalls)
            for number, pair in enumerate(run.pairs, 1):
                expected = model.trace(*pair).signals()
                if run.cut and number == len(run.pairs):
                    expected = _until(run.cut, expected)
                log = harness.run(*pair, cut=len(expected["start_ready"]), watch=True).clocks
                seen = {name: log[name] for name in log.dtype.names or ()}
                if found := _differences(seen, expected, harness.bits):
                    first = min(found, key=lambda difference: difference.clock)
                    raise ToolError(f"mismatch in frame {len(frames)}, on {first}")
                frames.append(seen)
        harness.finish()
    return frames


def _until(signal: str, expected: Signals) -> Signals:
    high = np.flatnonzero(np.ma.filled(expected[signal], 0))
    end = high[min(len(high) // 3, 500)] + 1
    return {name: values[:end] for name, values in expected.items()}


def _differences(seen: Signals, expected: Signals, bits: dict[str, int]) -> list[Difference]:
    """The first of each signal. A core that ends a frame too soon differs in its last result."""
    found = []
    for name, values in expected.items():
        rtl, model = seen[name], np.ma.getdata(values)[: len(seen[name])]
        # Only a negative value wraps: one too large for the wire is a difference.
        span = 1 << bits[name]
        wrapped = model + span * ((model < 0) & (model >= -span // 2))
        wrong = (rtl % span != wrapped) & ~np.ma.getmaskarray(values)[: len(rtl)]
        found += [Difference(at, name, str(rtl[at]), model[at]) for at in np.flatnonzero(wrong)[:1]]
    return found
