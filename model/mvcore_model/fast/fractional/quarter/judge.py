"""From the costs of the cells to the best vector of each shape, and the cheapest split."""

from typing import NamedTuple

import numpy as np
from numba import types

from mvcore_model.fast.fractional.quarter.merges import Merges, bits_of
from mvcore_model.fast.fractional.quarter.predictor import beside, is_inter
from mvcore_model.fast.fractional.quarter.scorer import CANDIDATES
from mvcore_model.fast.order import NO_KEY, Key, Vector, cost_of, key_of, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.coded import SKIP_BONUS
from mvcore_model.spec.quarter import HALVES
from mvcore_model.spec.shares import CELLS, SHARES, SPLITS, WHOLE
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Weighed

# The shapes, by their numbers: the whole block, and then the parts of each split.
_SHAPES = (WHOLE, *SHARES)
BOXES = np.array(_SHAPES)
FIRSTS = np.cumsum([1, *(len(split.parts) for split in SPLITS)])  # of each split, and the end
_MASKS = np.array([sum(1 << cell for cell in shape.cells) for shape in _SHAPES])
_FIRST_CELLS = np.array([shape.cells[0] for shape in _SHAPES])
_FAVOURITES = np.array([HALVES.get(shape, (0, 0)) for shape in _SHAPES])  # (0, 0) is never done

# By the integer stage's split, whether the pass over its parts gives a shape one vector.
_WITHIN_A_PART = np.array(
    [
        [any(set(shape.cells) <= set(part.cells) for part in split.parts) for shape in _SHAPES]
        for split in SPLITS
    ]
)


class Rules(Struct):
    predicts: bool
    skips: bool
    merges: bool
    split_cost: int
    weight: int = 0  # of a bit, for the block that is judged


class Judge(NamedTuple):
    rules: Rules
    bits: np.ndarray  # that each split takes
    cells: np.ndarray  # as in `predictor`
    merges: Merges
    winners: np.ndarray  # of each shape
    measures: np.ndarray  # their costs without the rate


class Context(NamedTuple):
    """What a block's shapes are judged by."""

    cells: int  # of a pass
    kind: int  # of the integer stage's split
    predictor: Vector
    skip: Vector


@inner
def weigh(judge: Judge, block: Outcome, context: Context, costs: Array[Weighed]) -> None:
    """Find the winner of each shape."""
    cells = context.cells
    for shape in range(len(_MASKS) if cells > 1 else 1):
        predictor = _predictor(judge, block, shape, context.predictor)
        judge.winners[shape] = NO_KEY
        for candidate in range(len(costs) // cells):
            of_parts = cells > 1 and candidate // CANDIDATES == 1
            if not of_parts or _WITHIN_A_PART[context.kind, shape]:
                _challenge(judge, shape, context, predictor, costs[cells * candidate :][:cells])


@inline
def _challenge(
    judge: Judge, shape: int, context: Context, predictor: Vector, costs: Array[Weighed]
) -> None:
    """With one candidate, whose `costs` are those of its cells."""
    entry, total = costs[_FIRST_CELLS[shape]], 0
    for cell in range(len(costs)):
        total += costs[cell].cost * (_MASKS[shape] >> cell & 1)
    if entry.legal and total <= cost_of(judge.winners[shape]):
        x, y = types.int64(entry.x), types.int64(entry.y)
        cost = total + rate_of(judge, (x, y), predictor)
        if judge.rules.skips and not judge.rules.merges and shape == 0 and (x, y) == context.skip:
            cost -= SKIP_BONUS
        if key_of(cost, x, y) < judge.winners[shape]:
            judge.winners[shape], judge.measures[shape] = key_of(cost, x, y), total


@inline
def rate_of(judge: Judge, vector: Vector, predictor: Vector) -> int:
    if judge.rules.merges:
        return judge.rules.weight * bits_of(judge.merges, vector)
    return vector_cost(judge.rules.weight, vector, predictor)


@inline
def _predictor(judge: Judge, block: Outcome, shape: int, whole: Vector) -> Vector:
    if not judge.rules.predicts:
        return whole
    favourite: Key = beside(judge.cells, block, (_FAVOURITES[shape, 0], _FAVOURITES[shape, 1]))
    return vector_of(favourite) if is_inter(favourite) else whole


@inline
def charge(judge: Judge, kind: int) -> int:
    return judge.rules.weight * judge.bits[kind] + judge.rules.split_cost


@inner
def cheapest_split(judge: Judge, first: int) -> tuple[int, int]:
    """Its kind and its cost, among the kinds from the `first` on."""
    kind, lowest = 0, NO_KEY
    for number in range(first, len(judge.bits)):
        cost = charge(judge, number)
        for shape in range(FIRSTS[number], FIRSTS[number + 1]):
            cost += cost_of(judge.winners[shape])
        if cost < lowest:
            kind, lowest = number, cost
    return kind, lowest


@inner
def adopt(judge: Judge, block: Outcome, kind: int, parts: Array[Outcome]) -> None:
    """Make a block's four parts those of a split. Those that it lacks have no width."""
    for number in range(CELLS):
        part, shape = parts[number], FIRSTS[kind] + number
        part.w = 0
        if shape < FIRSTS[kind + 1]:
            part.x, part.y = block.x + BOXES[shape, 0], block.y + BOXES[shape, 1]
            part.w, part.h = BOXES[shape, 2], BOXES[shape, 3]
            part.winner, part.sad = judge.winners[shape], judge.measures[shape]
