"""One pass: the square of candidates around a centre."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS
from mvcore_model.fast.measures import error, sums, variance
from mvcore_model.fast.order import NO_KEY, Key, Vector, key_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import inner
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Weighed


class Rules(Struct):
    quarters: bool
    satd: bool
    carries: bool  # as in `spec.fractional`
    predicts: bool
    borrows: bool
    variance: bool  # whether it is the metric
    variance_threshold: int
    weight: int  # of the vector cost


class Scorer(NamedTuple):
    rules: Rules
    offsets: np.ndarray
    window: Window


@inner
def square(
    scorer: Scorer,
    part: Outcome,
    centre: Vector,
    spacing: int,
    predictor: Vector,
    record: Array[Weighed],
) -> Key:
    """Score the legal candidates, and give the best. They also challenge the lowest variance."""
    rules, window, best = scorer.rules, scorer.window, NO_KEY
    corner = position(window, part.x, part.y)
    for at, entry in enumerate(record):
        x = centre[0] + spacing * scorer.offsets[at, 0]
        y = centre[1] + spacing * scorer.offsets[at, 1]
        entry.x, entry.y = x, y
        entry.legal = part.left <= x <= part.right and part.top <= y <= part.bottom
        if not entry.legal:
            continue
        entry.cost = vector_cost(rules.weight, (x, y), predictor)
        entry.cost += error(window, rules.satd, corner, part.w, part.h, x, y)
        best = min(best, key_of(entry.cost, x, y))
        if rules.variance:
            _, total, squares = sums(window, corner, x, y)
            part.lowest_variance = min(part.lowest_variance, key_of(variance(total, squares), x, y))
    return best


@inner
def count(block: Outcome, part: Outcome, squares: Array[Weighed]) -> None:
    """Add the work of a part's squares to its block's, and their distinct fractional vectors."""
    for at, entry in enumerate(squares):
        if entry.legal:
            new = (entry.x | entry.y) % QUARTERS != 0
            for earlier in squares[:at]:
                new &= not (earlier.legal and earlier.x == entry.x and earlier.y == entry.y)
            block.points, block.work = block.points + new, block.work + part.w * part.h
