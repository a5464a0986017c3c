"""The quarter-pixel stage's clocks, and what its probes must show.

Its components work at once, each on one block: the copier, the gradients, the program of passes,
the scorer and the judge. The copier reads the window while the outcome is still in its slot.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.merges import LAG
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import (
    GRADIENT_ROWS,
    SIDE,
    SQUARE,
    Passes,
    QuarterLatency,
    passes_of,
)
from mvcore_model.spec.shares import CELLS
from mvcore_model.structs import Array, Struct
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.record import Weighed
from mvcore_model.timing.span import Span

_CENTRE, _BACKLOG, _STORED = QuarterLatency.centre, QuarterLatency.backlog, QuarterLatency.stored
_LEARN, _PREDICT = QuarterLatency.learn, QuarterLatency.predict

# The columns of `Quarter.clocks`. The last is the first of one for each strip.
BEGUN, JUDGED, STRIPS = range(3)


class Program(Struct):
    beats: int  # to copy the block's own pixels and the patches at its whole-pixel winners
    gradients: int  # clocks up to the last of them


class State(Struct):
    built: bool
    judge_waits: bool
    lag: int  # of the block that the forecasts wait for; 0 if there are none
    skip_copy: int  # beats for the patches at inherited vectors; 0 without the coded cost
    copied: int
    filling: int
    first_group: int
    verdict: int  # from the judge's taking a block until it offers the verdict
    rows: int  # of blocks that wait only for the block to their left; 1 if each waits for all
    # The first clock on which each of these can take a block.
    copier: int = 0
    gradients: int = 0
    program: int = 0
    scorer: int = 0
    judge: int = 0
    skip_patch: int = 0  # and on which the copier can start on one,
    array: int = 0  # or the array on a group


class Quarter(NamedTuple):
    state: State
    programs: Array[Program]
    strips: np.ndarray  # for each program, the groups of each; 0 after the last
    learned: np.ndarray  # for each of the `rows`, from when its latest block's vectors are known
    clocks: np.ndarray  # for each search: when it was begun and judged, and its strips were scored


def start_quarter(config: Config, width: int, searches: int) -> Quarter:
    """The stage as a frame starts."""
    passes, built = passes_of(config), config.subpel == "quarter"
    numbers = range(len(passes.searched) * built)
    programs, listed = Program.zeros(len(numbers)), [passes.strips(at) for at in numbers]
    strips = np.zeros((len(listed), max(map(len, listed), default=0)), np.int64)
    for number, program in enumerate(programs):
        program.beats, program.gradients = _copy(passes, number), _gradients(passes, number)
        strips[number, : len(listed[number])] = listed[number]
    state = State(
        built=built,
        judge_waits=passes.judge_waits,
        lag=LAG * config.merges,
        skip_copy=sum(passes.patch_beats(piece.box) for piece in passes.skipped),
        copied=passes.latency.copied,
        filling=passes.latency.fill,
        first_group=passes.latency.first_group,
        verdict=_costs(passes) + passes.latency.verdict,
        rows=config.tile_rows if config.skewed and width > 2 * BLOCK else 1,
    )
    clocks = np.zeros((searches, STRIPS + strips.shape[1] if built else 1), np.int64)
    return Quarter(state, programs, strips, np.zeros(state.rows, np.int64), clocks)


def _copy(passes: Passes, program: int) -> int:
    boxes = [piece.box for piece in passes.searched[program]]
    return passes.block_beats(boxes[0]) + sum(map(passes.patch_beats, boxes))


def _gradients(passes: Passes, program: int) -> int:
    """A row of a group takes a clock, and each piece but the first waits for the solver."""
    boxes = (piece.box for piece in passes.searched[program])
    whole, *parts = (box.w * box.h // GRAIN**2 * len(GRADIENT_ROWS) for box in boxes)
    return whole + sum(max(clocks, passes.latency.solver) for clocks in parts)


def _costs(passes: Passes) -> int:
    return passes.count * len(SQUARE) * passes.cells


@inner
def refine(
    stage: Quarter, search: int, program: int, y: int, offered: int, following: int
) -> tuple[int, int]:
    """Take an outcome of a block at `y` through the stage. Gives the clock on which it leaves its
    slot, and that on which the next stage, which is free from `following` on, takes it."""
    at, clocks, row = stage.state, stage.clocks[search], y // BLOCK % stage.state.rows
    clocks[BEGUN] = max(offered, at.copier)
    handed = clocks[BEGUN] + stage.programs[program].beats - 1
    read = max(handed + at.copied, at.gradients) + stage.programs[program].gradients
    at.copier = read + 2
    if at.skip_copy:
        known = 0 if at.lag else stage.learned[row]
        if 0 < at.lag <= search:
            known = stage.clocks[search - at.lag, JUDGED] + at.verdict + _LEARN
        predicted = max(offered, known) + _PREDICT
        handed = max(handed + 1, predicted, at.skip_patch) + at.skip_copy - 1

    taken = max(read + _CENTRE, handed + at.copied, at.program)
    at.gradients = at.skip_patch = taken + 1
    held = max(_score(at, stage.strips[program], taken + 1, clocks[STRIPS:]), at.scorer)
    at.program = held + 1

    scored = max(held + 1, at.array - 1 + _STORED)
    if at.judge_waits:
        scored = max(scored, stage.learned[row]) + _PREDICT
    clocks[JUDGED] = max(scored, at.judge)
    verdict = clocks[JUDGED] + at.verdict
    left = max(verdict, following)
    at.scorer, at.judge, stage.learned[row] = clocks[JUDGED] + 1, left + 1, verdict + _LEARN
    return handed, left


@inline
def _score(at: State, strips: np.ndarray, clock: int, starts: np.ndarray) -> int:
    """Filter and score the strips from a clock on. Gives the first on which the filter is free."""
    for number, groups in enumerate(strips):
        if groups:
            clock = max(clock, at.array - at.first_group - _BACKLOG)
            starts[number] = max(at.array, clock + at.first_group)
            at.array = starts[number] + SIDE * groups
            clock += groups * GRAIN // 2 + at.filling
    return clock


def slowest_programs(config: Config) -> np.ndarray:
    """For each search of a block or a tree block, the program that takes longest."""
    numbers = np.arange(len(passes_of(config).searched))
    return numbers[-1:] if config.tiling.shared else numbers


def own_clocks(config: Config) -> float:
    """The most that the slowest component takes for 16x16 pixels, if nothing holds it up."""
    passes, total = passes_of(config), 0
    latency = passes.latency
    for program in slowest_programs(config):
        strips = passes.strips(program)
        total += max(
            _gradients(passes, program) + latency.centre + 1,
            sum(groups * GRAIN // 2 + latency.fill for groups in strips) + 2,
            SIDE * sum(strips),
            _costs(passes) + latency.verdict + 1,
        )
    return total * (BLOCK / config.block) ** 2


def probe_event(
    config: Config, clocks: np.ndarray, programs: np.ndarray, costs: Array[Weighed]
) -> tuple[int, Callable[[Span], None]]:
    """For some outcomes in a row: the clock by which the stage is done with them, and how to show
    that on the probes."""
    passes = passes_of(config)
    over = clocks[-1, JUDGED] + _costs(passes) + passes.latency.weighed + 1
    return over, partial(_show, passes, clocks, programs, np.asarray(costs))


def _show(
    passes: Passes, clocks: np.ndarray, programs: np.ndarray, costs: np.ndarray, span: Span
) -> None:
    span.put(clocks[:, BEGUN], probe_fine_opens=1)
    weighed = clocks[:, JUDGED, None] + passes.latency.weighed + 1 + np.arange(_costs(passes))
    span.put(weighed[:, -1], probe_fine_done=1)
    for number in np.unique(programs):
        ours, groups = programs == number, np.array(passes.strips(number))
        starts = clocks[ours, STRIPS : STRIPS + len(groups)]
        span.hold(starts.ravel(), (starts + SIDE * groups).ravel(), probe_fine_scanning=1)

        (_, whole), *parts = passes.searched[number]
        pieces = np.zeros(costs[ours].shape, np.int64)
        for piece, box in parts:
            pieces[:, passes.pass_of(piece), :, box.cells] = piece
        legal = costs[ours]["legal"]
        at, shown = weighed[ours].reshape(legal.shape)[legal], costs[ours][legal]
        work = whole.w * whole.h // (CELLS if parts else 1)
        span.put(at, probe_fine_valid=1, probe_fine_piece=pieces[legal], probe_fine_work=work)
        span.put(at, **{f"probe_fine_{name}": shown[name] for name in ("x", "y", "cost")})
