"""The steps of each outcome: half pixels, quarter pixels, and the predictor."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS
from mvcore_model.fast.address import address_of
from mvcore_model.fast.fractional.cells import h264_predictor, paint
from mvcore_model.fast.fractional.squares import Scorer, count, square
from mvcore_model.fast.order import Key, Vector, cost_of, preferred, vector_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.fractional import PassKind
from mvcore_model.spec.shares import CELLS
from mvcore_model.structs import Array
from mvcore_model.timing.record import Weighed

_HALF, _STEPS = QUARTERS // 2, len(PassKind)
PIECES = 1 + CELLS


class Stage(NamedTuple):
    """The stage's parts, for one frame."""

    scorer: Scorer
    outcomes: Array[Outcome]
    splits: Splits
    cells: np.ndarray


@compiled
def run(stage: Stage, first: int, end: int, record: Array[Weighed]) -> None:
    """Refine some outcomes. The record is flat, and keeps as many of the latest as it can hold."""
    stage_at, each = address_of(stage), PIECES * _STEPS * len(stage.scorer.offsets)
    for number in range(first, end):
        start = (number - first) * each % len(record)
        _refine(stage_at, number, record[start : start + each])


@inner
def _refine(stage: Stage, number: int, record: Array[Weighed]) -> None:
    block, parts = stage.outcomes[number], stage.splits.parts[CELLS * number :][:CELLS]
    parts = parts[: CELLS if len(parts) and parts[-1].w else len(parts) // 2]
    each, predicts = len(record) // PIECES, stage.scorer.rules.predicts
    for entry in record[: each * (1 + len(parts))]:
        entry.legal = False

    for piece in range(stage.scorer.rules.borrows, 1 + len(parts)):
        _halves(stage.scorer, parts[piece - 1] if piece else block, record[each * piece :])
    if stage.scorer.rules.borrows:
        _borrow(block, parts)
    split_cost = 0
    for piece in range(1 + len(parts)):
        part, squares = parts[piece - 1] if piece else block, record[each * piece :][:each]
        _finish(stage.scorer, part, _predictor(stage, part), squares, predicts and piece == 0)
        count(block, part, squares)
        split_cost += cost_of(part.winner) if piece else 0
        if predicts:
            paint(stage.cells, part, part.winner)
    splits = predicts and len(parts) > 0
    if splits and split_cost + stage.splits.charges[number] >= cost_of(block.winner):
        paint(stage.cells, block, block.winner)  # the whole block wins after all


@inner
def _predictor(stage: Stage, part: Outcome) -> Vector:
    if stage.scorer.rules.predicts:
        return h264_predictor(stage.cells, part)
    return int(part.predictor_x), int(part.predictor_y)


@inner
def _halves(scorer: Scorer, part: Outcome, squares: Array[Weighed]) -> None:
    rules, predictor = scorer.rules, (int(part.predictor_x), int(part.predictor_y))
    centre = vector_of(preferred(part.integer, part.lowest_variance, rules.variance_threshold))
    best = _step(scorer, part, PassKind.HALF.value, centre, predictor, squares)
    part.winner = min(part.integer, best) if rules.carries else best


@inner
def _borrow(block: Outcome, parts: Array[Outcome]) -> None:
    """The block takes the half pixel of the first part that has its whole-pixel vector."""
    for part in parts:
        if vector_of(part.integer) == vector_of(block.integer):
            block.winner = part.winner
            return


@inner
def _finish(
    scorer: Scorer, part: Outcome, predictor: Vector, squares: Array[Weighed], tries: bool
) -> None:
    """Take the quarter-pixel step if there is one, and the predictor's if the part `tries` it."""
    if scorer.rules.quarters:
        centre = vector_of(part.winner)
        part.winner = _step(scorer, part, PassKind.QUARTER.value, centre, predictor, squares)
    if tries:
        centre = predictor[0] & -_HALF, predictor[1] & -_HALF
        best = _step(scorer, part, PassKind.PREDICTOR.value, centre, predictor, squares)
        part.winner = min(part.winner, best)
    rate = vector_cost(scorer.rules.weight, vector_of(part.winner), predictor)
    part.sad = cost_of(part.winner) - rate


@inner
def _step(
    scorer: Scorer,
    part: Outcome,
    step: int,
    centre: Vector,
    predictor: Vector,
    squares: Array[Weighed],
) -> Key:
    size, spacing = len(scorer.offsets), _HALF if step == PassKind.HALF.value else 1
    return square(scorer, part, centre, spacing, predictor, squares[size * step :][:size])
