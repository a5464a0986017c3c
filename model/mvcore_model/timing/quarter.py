"""The quarter-pixel stage's clocks, and what its probes must show.

Its components work at once, each on one block: the copier, the gradients, the program of passes,
the scorer and the judge. The copier reads the window while the outcome is still in its slot.
HEVC's patches at merge candidates are copied *late*: while the next outcome is there.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import (
    GRADIENT_ROWS,
    SIDE,
    SQUARE,
    Passes,
    QuarterLatency,
    passes_of,
)
from mvcore_model.spec.shares import CELLS, WHOLE
from mvcore_model.structs import Array, Struct
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.record import Weighed
from mvcore_model.timing.span import Span

_CENTRE, _BACKLOG, _STORED = QuarterLatency.centre, QuarterLatency.backlog, QuarterLatency.stored
_LEARN, _PREDICT, _SQUARE = QuarterLatency.learn, QuarterLatency.predict, QuarterLatency.square

# The columns of `Quarter.clocks`. The last is the first of one for each strip.
BEGUN, CENTRED, JUDGED, STRIPS = range(4)

# The strips of the two passes at merge candidates.
_LATE_STRIPS = 2 * BLOCK // GRAIN


class Program(Struct):
    beats: int  # to copy the block's own pixels and the patches at its whole-pixel winners
    gradients: int  # clocks up to the last of them
    strips: int


class State(Struct):
    built: bool
    judge_waits: bool
    late: bool
    skip_copy: int  # beats for the patches at inherited vectors; 0 without the coded cost
    copied: int
    filling: int
    first_group: int
    verdict: int  # from the judge's taking a block until it offers the verdict
    rows: int  # of blocks that wait only for the block to their left; 1 if each waits for all
    # The first clock on which each of these can take a block.
    predictor: int = 0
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
    clocks: np.ndarray  # for each search: when it was begun, centred, judged, and each strip scored


def start_quarter(config: Config, width: int, searches: int) -> Quarter:
    """The stage as a frame starts."""
    passes, built = passes_of(config), config.subpel == "quarter"
    numbers = range(len(passes.searched) * built)
    programs, listed = Program.zeros(len(numbers)), [passes.strips(at) for at in numbers]
    strips = np.zeros((len(listed), max(map(len, listed), default=0)), np.int64)
    for number, program in enumerate(programs):
        program.beats, program.gradients = _copy(passes, number), _gradients(passes, number)
        program.strips = len(listed[number])
        strips[number, : program.strips] = listed[number]
    state = State(
        built=built,
        judge_waits=passes.judge_waits,
        late=config.merges,
        skip_copy=sum(passes.patch_beats(piece.box) for piece in passes.skipped),
        copied=passes.latency.copied,
        filling=passes.latency.fill,
        first_group=passes.latency.first_group,
        verdict=_costs(passes) + passes.latency.lows + passes.latency.verdict,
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
def copy(stage: Quarter, program: int, offered: int) -> tuple[int, int]:
    """The first and the last beat for the patches at an outcome's whole-pixel winners."""
    begun = max(offered, stage.state.copier)
    return begun, begun + stage.programs[program].beats - 1


@inner
def centre(stage: Quarter, search: int, program: int, begun: int) -> None:
    """Find the centres of an outcome that the copier has `begun` on."""
    at, own = stage.state, stage.programs[program]
    read = max(begun + own.beats - 1 + at.copied, at.gradients) + own.gradients
    stage.clocks[search, BEGUN], stage.clocks[search, CENTRED] = begun, read + _CENTRE
    at.copier = read + 2


@inner
def refine(
    stage: Quarter, search: int, program: int, y: int, offered: int, following: int
) -> tuple[int, int]:
    """Take an outcome of a block at `y` through the stage. Gives the clock on which it leaves its
    slot, and that on which the next stage, which is free from `following` on, takes it."""
    at, clocks, row = stage.state, stage.clocks[search], y // BLOCK % stage.state.rows
    begun, handed = copy(stage, program, offered)
    centre(stage, search, program, begun)
    if at.skip_copy:
        predicted = max(offered, stage.learned[row]) + _PREDICT
        handed = max(handed + 1, predicted, at.skip_patch) + at.skip_copy - 1

    taken = max(clocks[CENTRED], handed + at.copied, at.program)
    at.gradients = at.skip_patch = taken + 1
    held = max(_score(at, stage.strips[program], taken + 1, clocks[STRIPS:]), at.scorer)
    at.program = held + 1

    scored = max(held + 1, at.array - 1 + _STORED)
    if at.judge_waits:
        scored = max(scored, stage.learned[row]) + _PREDICT
    return handed, _judge(stage, search, row, scored, following)


@inner
def refine_late(
    stage: Quarter, search: int, program: int, free: int, following: int
) -> tuple[int, int]:
    """The same for a block that has its centres, with a copier that is `free` from a clock on for
    its merge candidates. The first clock that it gives is the copier's last."""
    at, clocks, strips = stage.state, stage.clocks[search], stage.strips[program]
    begun = max(free, max(at.predictor, stage.learned[0]) + _PREDICT)
    taken = max(clocks[CENTRED], at.program)
    at.gradients, late = taken + 1, stage.programs[program].strips - _LATE_STRIPS
    filtered = _score(at, strips[:late], taken + 1, clocks[STRIPS:])
    # The passes start with the first of the two patches, and the judge with their first samples.
    known = max(begun + at.skip_copy // 2 - 1 + at.copied, taken + 1)
    at.program = _score(at, strips[late:], max(filtered, known + 1), clocks[STRIPS + late :]) + 1
    scored = clocks[STRIPS + late] + _SQUARE + 1
    return begun + at.skip_copy - 1, _judge(stage, search, 0, scored, following)


@inline
def _judge(stage: Quarter, search: int, row: int, offered: int, following: int) -> int:
    """Gives the clock on which the next stage takes the verdict."""
    at = stage.state
    judged = stage.clocks[search, JUDGED] = max(offered, at.judge)
    left = max(judged + at.verdict, following)
    at.scorer, at.judge, stage.learned[row] = judged + 1, left + 1, judged + at.verdict + _LEARN
    return left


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
            _costs(passes) + latency.lows + latency.verdict + 1,
            _merge_loop(passes) * config.merges,
        )
    return total * (BLOCK / config.block) ** 2


def _merge_loop(passes: Passes) -> int:
    """From one verdict to the next, through the first patch at a merge candidate."""
    latency = passes.latency
    known = _LEARN + _PREDICT + passes.patch_beats(WHOLE) + latency.copied
    judged = known + latency.first_group + _SQUARE + 1
    return judged + _costs(passes) + latency.lows + latency.verdict


def _weighed(passes: Passes) -> int:
    """From the judge's taking a block until its first cost is weighed."""
    return passes.latency.lows + passes.latency.weighed + 1


def probe_event(
    config: Config, clocks: np.ndarray, programs: np.ndarray, costs: Array[Weighed]
) -> tuple[int, Callable[[Span], None]]:
    """For some outcomes in a row: the clock by which the stage is done with them, and how to show
    that on the probes."""
    passes = passes_of(config)
    over = clocks[-1, JUDGED] + _weighed(passes) + _costs(passes)
    return over, partial(_show, passes, clocks, programs, np.asarray(costs))


def _show(
    passes: Passes, clocks: np.ndarray, programs: np.ndarray, costs: np.ndarray, span: Span
) -> None:
    span.put(clocks[:, BEGUN], probe_fine_opens=1)
    weighed = clocks[:, JUDGED, None] + _weighed(passes) + np.arange(_costs(passes))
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
