"""Shared partitions: the winners of a block's parts, among the candidates of its one search."""

from typing import Any

import numpy as np

from mvcore_model.fast.order import NO_KEY, cost_of, key_of, vector_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.simd import column_sums
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.fast.window import Window, displacement, position
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import CELL, CELLS, SHARES, SPLITS
from mvcore_model.structs import Array
from mvcore_model.timing.record import Job

# For each part, whether it has each cell.
_HAS = np.array([[cell in part.cells for cell in range(CELLS)] for part in SHARES], np.int64)

# For each split, its parts' rectangles and their numbers, made up to four.
_BOXES = np.array([[*one.parts, *[(0,) * 4] * (CELLS - len(one.parts))] for one in SPLITS])
_NUMBERS = np.array(
    [np.resize([SHARES.index(part) for part in one.parts], CELLS) for one in SPLITS]
)


@inner
def share(window: Window, block: Outcome, jobs: Array[Job], winners: np.ndarray) -> None:
    """Let the candidates of a block's search challenge the winner of each part."""
    corner = position(window, block.x, block.y)
    winners[:] = NO_KEY
    for job in jobs:
        if job.kind == Kind.MATCH.value:
            moved, lower = displacement(window.stride, job.x, job.y), corner + CELL * window.stride
            a, b = _cell(window, corner, moved), _cell(window, corner + CELL, moved)
            c, d = _cell(window, lower, moved), _cell(window, lower + CELL, moved)
            rate = job.cost - (a + b + c + d)
            for part, has in enumerate(_HAS):
                cost = rate + has[0] * a + has[1] * b + has[2] * c + has[3] * d
                winners[part] = min(winners[part], key_of(cost, job.x, job.y))


@inner
def _cell(window: Window, here: int, moved: int) -> int:
    there = (here + moved,)
    return column_sums(window.stride, window.current, here, window.reference, there, CELL, CELL)[0]


def best_splits(settings: Settings, blocks: Array[Outcome], shares: np.ndarray) -> Splits:
    """The cheapest split of each block that has `shares`."""
    winners: Any = shares[:, _NUMBERS]
    weights: Any = blocks["weight"][: len(shares)].astype(np.int64)
    charges = np.array([one.charge(weights, settings.split_cost) for one in SPLITS]).T
    kinds = ((cost_of(winners) * (_BOXES[..., 2] > 0)).sum(axis=2) + charges).argmin(axis=1)
    parts: Any = np.repeat(np.asarray(blocks)[: len(shares)], CELLS)
    x, y, parts["w"], parts["h"] = _BOXES[kinds].reshape(-1, 4).T
    parts["x"] += x
    parts["y"] += y
    parts["winner"] = parts["integer"] = winners[np.arange(len(kinds)), kinds].ravel()
    if len(parts):
        _take_rates_off(parts)
    return Splits(kinds, charges[np.arange(len(kinds)), kinds], parts)


@compiled
def _take_rates_off(parts: Array[Outcome]) -> None:
    for part in parts:
        predictor = part.predictor_x, part.predictor_y
        part.sad = cost_of(part.winner) - vector_cost(
            part.weight, vector_of(part.winner), predictor
        )
