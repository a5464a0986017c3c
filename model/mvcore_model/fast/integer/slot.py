"""A slot runs one search, from its block's context to its outcome."""

from enum import IntEnum
from typing import NamedTuple

from mvcore_model.fast.address import address_of
from mvcore_model.fast.integer.block import Block
from mvcore_model.fast.integer.recorder import Recorder
from mvcore_model.fast.integer.sad_array import SadArray
from mvcore_model.fast.integer.search.full import full
from mvcore_model.fast.integer.search.mode_select import Thresholds, adapt, mode_select
from mvcore_model.fast.integer.search.table import Table, follow
from mvcore_model.fast.integer.selector.rounds import Progress, Selector, ask, finish
from mvcore_model.fast.integer.selector.scoring import Effort, Measures, Scorer
from mvcore_model.fast.integer.selector.screen import Screen, restart
from mvcore_model.fast.integer.selector.standings import Standing, clear, winners
from mvcore_model.fast.order import cost_of, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import inner
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import NO_ROUND


class Engine(IntEnum):
    """As `search.plan.Plan.engine`."""

    ADAPTIVE = 0
    FULL = 1
    TABLE = 2


class Program(Struct):
    """What a slot does with each block."""

    engine: int
    hinted: bool
    lone: int  # the pattern by which the controls' hint is scored
    done: int  # the state at a search's end
    cut: int  # the mode of a search that ran out of budget
    lanes: int


class Slot(NamedTuple):
    """The searches, and the selector's parts that outlast a block."""

    program: Program
    thresholds: Thresholds
    table: Table
    screen: Screen
    measures: Measures
    effort: Effort
    standings: Array[Standing]
    progress: Progress


@inner
def search(slot: Slot, window: Window, block: Block, recorder: Recorder, outcome: Outcome) -> None:
    """Search a block, alone and whole."""
    program, hints, standings = slot.program, block.hints, slot.standings
    array = SadArray(window, program.lanes, position(window, block.x, block.y), block.shape)
    scorer = Scorer(slot.measures, slot.effort, array, hints.predictor)
    selector = address_of(
        Selector(block.limits, slot.screen, scorer, standings, slot.progress, recorder)
    )
    _start(slot)
    slot.measures.weight = block.control[0].lambda_
    if hints.given[0] or hints.given[1]:  # the search is still idle, and does not wait for it
        ask(selector, 0, 0, program.lone, hints.given, False)

    mode = 0
    if program.engine == Engine.ADAPTIVE.value:
        mode = mode_select(selector, hints, slot.thresholds)
    elif program.engine == Engine.FULL.value:
        full(selector, hints, program.hinted)
    else:
        mode = follow(selector, hints, slot.table)
    finish(selector, program.done)
    _conclude(slot, block, mode, outcome)


@inner
def _start(slot: Slot) -> None:
    restart(slot.screen)
    clear(slot.standings)
    slot.effort.work = slot.effort.busy = 0
    slot.progress.after, slot.progress.ended = NO_ROUND, False


@inner
def _conclude(slot: Slot, block: Block, mode: int, outcome: Outcome) -> None:
    hints, tally = block.hints, slot.screen.tally
    outcome.x, outcome.y, outcome.w, outcome.h = block.x, block.y, block.shape.w, block.shape.h
    outcome.predictor_x, outcome.predictor_y = hints.predictor
    control, limits = block.control[0], block.limits
    outcome.weight, outcome.qp, outcome.will_be_intra = control.lambda_, control.qp, control.intra
    outcome.slice_x, outcome.slice_y = control.slice_x, control.slice_y
    outcome.left, outcome.right = limits.left, limits.right
    outcome.top, outcome.bottom = limits.top, limits.bottom
    outcome.winner, outcome.lowest_variance = winners(slot.standings)
    outcome.integer = outcome.winner
    bits = vector_cost(slot.measures.weight, vector_of(outcome.winner), hints.predictor)
    outcome.sad = cost_of(outcome.winner) - bits
    outcome.mode = slot.program.cut if tally.spent else mode
    outcome.threshold = adapt(hints.threshold, outcome.integer, slot.thresholds)
    outcome.points, outcome.work, outcome.busy = tally.points, slot.effort.work, slot.effort.busy
