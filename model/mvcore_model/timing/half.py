"""The half-pixel stage's clocks, and what its probes must show."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.host.jit import inline
from mvcore_model.spec.half import refinement
from mvcore_model.structs import Array, Struct
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.record import Weighed
from mvcore_model.timing.span import Span


class Fractional(Struct):
    """It scans for one outcome while it weighs the last passes of the one before, and offers a
    third. A scan cannot stop, so it begins only once that third has left."""

    built: bool
    decided: int  # from an outcome's last row until it is complete
    free: int = 0  # the first clock on which it can take an outcome
    emptied: int = 0  # and on which the register that offers one is empty


def start_fractional(config: Config) -> tuple[Fractional, np.ndarray]:
    """The stage as a frame starts, and the clock of each program's last row."""
    built = refinement(config)
    stage = Fractional(built=config.subpel == "half", decided=built.latency.decided)
    return stage, np.array([program.ends[-1] for program in built.programs], np.int64)


@inline
def take(stage: Fractional, taken: int, rows: int) -> int:
    """Scan for an outcome, and give the clock of its last row."""
    stage.free = max(taken + rows + 1, stage.emptied)
    return taken + rows


@inline
def hand_on(stage: Fractional, scanned: int, following: int) -> int:
    """When the next stage, which is free from `following` on, takes that outcome."""
    left = max(max(scanned + stage.decided, stage.emptied) + 1, following)
    stage.emptied = left + 1
    return left


def slowest_programs(config: Config) -> np.ndarray:
    """For each search of a block or a tree block, the program that takes longest."""
    _, clocks = start_fractional(config)
    return np.array([clocks.argmax()]) if config.tiling.shared else np.arange(len(clocks))


def own_clocks(config: Config) -> float:
    """The most that the stage takes for 16x16 pixels, if nothing holds it up."""
    _, clocks = start_fractional(config)
    return float((clocks[slowest_programs(config)] + 1).sum()) * (BLOCK / config.block) ** 2


def probe_event(
    config: Config, clocks: np.ndarray, programs: np.ndarray, candidates: Array[Weighed]
) -> tuple[int, Callable[[Span], None]]:
    """For some outcomes in a row: the clock by which the stage is done with them, and how to show
    that on the probes."""
    built, taken = refinement(config), clocks[:, 0]
    over = taken[-1] + built.programs[programs[-1]].ends[-1] + built.latency.decided
    return over, partial(_show, config, taken, programs, candidates)


def _show(
    config: Config, taken: np.ndarray, programs: np.ndarray, candidates: Array[Weighed], span: Span
) -> None:
    built, unused = refinement(config), QUARTER_BITS - config.fraction
    span.put(taken, probe_fine_opens=1)
    for number in np.unique(programs):
        (sizes, _, ends), ours = built.programs[number], programs == number
        span.put(taken[ours] + ends[-1] + built.latency.decided - 1, probe_fine_done=1)
        for piece, ((w, h), end) in enumerate(zip(sizes, ends, strict=True)):
            last = taken[ours] + end
            span.hold(last + 1 - built.rows((w, h)), last + 1, probe_fine_scanning=1)
            square = np.asarray(candidates)[ours, piece]
            clocks = last[:, None] + built.latency.sums + 1 + np.arange(square.shape[1])
            clocks, square = clocks[square["legal"]], square[square["legal"]]
            span.put(clocks, probe_fine_valid=1, probe_fine_piece=piece, probe_fine_work=w * h)
            vector = {f"probe_fine_{axis}": square[axis] >> unused for axis in "xy"}
            span.put(clocks, probe_fine_cost=square["cost"], **vector)
