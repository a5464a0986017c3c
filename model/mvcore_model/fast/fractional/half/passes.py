"""The passes of each outcome: a square of half pixels for the block, and for each of its parts."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS
from mvcore_model.fast.address import address_of
from mvcore_model.fast.measures import error, sums, variance
from mvcore_model.fast.order import NO_KEY, cost_of, key_of, preferred, vector_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.shares import CELLS
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Weighed

_HALF = QUARTERS // 2
PIECES = 1 + CELLS


class Rules(Struct):
    satd: bool
    carries: bool  # as in `spec.half`
    variance: bool  # whether it is the metric
    variance_threshold: int


class Stage(NamedTuple):
    """The stage's parts, for one frame."""

    rules: Rules
    offsets: np.ndarray
    window: Window
    outcomes: Array[Outcome]
    splits: Splits


@compiled
def run(stage: Stage, first: int, end: int, record: Array[Weighed]) -> None:
    """Refine some outcomes. The record is flat, and keeps as many of the latest as it can hold."""
    stage_at, each = address_of(stage), PIECES * len(stage.offsets)
    for number in range(first, end):
        start = (number - first) * each % len(record)
        _refine(stage_at, number, record[start : start + each])


@inner
def _refine(stage: Stage, number: int, record: Array[Weighed]) -> None:
    block, parts = stage.outcomes[number], stage.splits.parts[CELLS * number :][:CELLS]
    parts = parts[: CELLS if len(parts) and parts[-1].w else len(parts) // 2]
    each = len(stage.offsets)
    for piece in range(1 + len(parts)):
        part, square = parts[piece - 1] if piece else block, record[each * piece :][:each]
        _pass(stage, part, square)
        for entry in square:
            if entry.legal:
                block.points += (entry.x | entry.y) % QUARTERS != 0
                block.work += part.w * part.h


@inner
def _pass(stage: Stage, part: Outcome, square: Array[Weighed]) -> None:
    """Score the legal candidates, and keep the best. They also challenge the lowest variance."""
    rules, window = stage.rules, stage.window
    corner = position(window, part.x, part.y)
    predictor = int(part.predictor_x), int(part.predictor_y)
    centre = vector_of(preferred(part.integer, part.lowest_variance, rules.variance_threshold))
    best = part.integer if rules.carries else NO_KEY
    for at, entry in enumerate(square):
        x = centre[0] + _HALF * stage.offsets[at, 0]
        y = centre[1] + _HALF * stage.offsets[at, 1]
        entry.x, entry.y = x, y
        entry.legal = part.left <= x <= part.right and part.top <= y <= part.bottom
        if not entry.legal:
            continue
        entry.cost = vector_cost(part.weight, (x, y), predictor)
        entry.cost += error(window, rules.satd, corner, part.w, part.h, x, y)
        best = min(best, key_of(entry.cost, x, y))
        if rules.variance:
            _, total, squares = sums(window, corner, x, y)
            part.lowest_variance = min(part.lowest_variance, key_of(variance(total, squares), x, y))
    part.winner = best
    part.sad = cost_of(best) - vector_cost(part.weight, vector_of(best), predictor)
