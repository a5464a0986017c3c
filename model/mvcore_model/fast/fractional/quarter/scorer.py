"""A square of vectors around a centre, and the cost of each cell at each."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS
from mvcore_model.fast.interpolator import sources
from mvcore_model.fast.measures import error
from mvcore_model.fast.order import Vector
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.simd import band_sizes
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec import coded
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import SQUARE
from mvcore_model.spec.settings import MAX_QP
from mvcore_model.spec.shares import CELL
from mvcore_model.structs import Array, Struct
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.record import Weighed

_COSTS, _ENERGIES = np.array(coded.COSTS, np.int32), np.array(coded.ENERGIES, np.int32)
_ODD_INDICES = np.add.outer(np.arange(2), np.arange(BLOCK) % 2).ravel()
_SCALES = np.array([np.take(coded.scales(qp), _ODD_INDICES) for qp in range(MAX_QP + 1)], np.int32)
_SQUARE = np.array(SQUARE)
CANDIDATES = len(SQUARE)


class Measure(Struct):
    coded: bool
    satd: bool
    aside: bool  # whether a result's `sad` is not the measure that chose it
    cells: int  # as in `spec.quarter.Passes`


class Scorer(NamedTuple):
    measure: Measure
    window: Window
    scales: np.ndarray  # of the coefficients in an even row of four transforms, and in an odd one
    sizes: np.ndarray  # room for those of four transforms


def new_scorer(measure: Measure, window: Window) -> Scorer:
    return Scorer(measure, window, np.zeros_like(_SCALES[0]), np.zeros(GRAIN * BLOCK, np.int32))


@inline
def set_qp(scorer: Scorer, qp: int) -> None:
    for at in range(len(scorer.scales)):
        scorer.scales[at] = _SCALES[qp, at]


@inner
def score(
    scorer: Scorer, block: Outcome, piece: Outcome, centre: Vector, costs: Array[Weighed]
) -> None:
    """Fill in a piece's cells of a pass, whose `costs` lie candidate by candidate."""
    cells = scorer.measure.cells
    width, height = (CELL, CELL) if cells > 1 else (int(piece.w), int(piece.h))
    for candidate in range(CANDIDATES):
        x, y = centre[0] + _SQUARE[candidate, 0], centre[1] + _SQUARE[candidate, 1]
        legal = piece.left <= x <= piece.right and piece.top <= y <= piece.bottom
        for top in range(piece.y, piece.y + piece.h, height):
            corner = position(scorer.window, piece.x, top)
            first = cells * candidate + 2 * ((top - block.y) // CELL) + (piece.x - block.x) // CELL
            row = costs[first : first + piece.w // width]
            for entry in row:
                entry.legal, entry.x, entry.y, entry.cost = legal, x, y, 0
            if legal:
                _measure(scorer, corner, width, height, (x, y), row)
        block.work += legal * piece.w * piece.h
        block.points += legal and (x | y) % QUARTERS != 0


@inline
def _measure(
    scorer: Scorer, corner: int, width: int, height: int, vector: Vector, row: Array[Weighed]
) -> None:
    """The costs of some cells that lie side by side."""
    if not scorer.measure.coded:
        for at, entry in enumerate(row):
            here, satd = corner + at * width, scorer.measure.satd
            entry.cost = error(scorer.window, satd, here, width, height, vector[0], vector[1])
        return
    for band in range(0, height, GRAIN):
        _transform(scorer, corner + band * scorer.window.stride, vector)
        for half in range(len(row) * width // CELL):
            row[half * CELL // width].cost += _total(_COSTS, scorer.sizes, half)


@inner
def energy(scorer: Scorer, block: Outcome, vector: Vector) -> int:
    """A block's distortion, if no residual is sent."""
    total = 0
    for top in range(block.y, block.y + BLOCK, GRAIN):
        _transform(scorer, position(scorer.window, block.x, top), vector)
        total += _total(_ENERGIES, scorer.sizes, 0) + _total(_ENERGIES, scorer.sizes, 1)
    return total


@inline
def _transform(scorer: Scorer, here: int, vector: Vector) -> None:
    window = scorer.window
    there = sources(window.stride, window.plane, here, vector[0], vector[1])
    ours, theirs = window.current, window.reference
    band_sizes(window.stride, ours, here, theirs, there, scorer.scales, scorer.sizes)


@inline
def _total(table: np.ndarray, sizes: np.ndarray, half: int) -> int:
    """Over the left or the right two of four transforms."""
    total = 0
    for row in range(GRAIN):
        for column in range(CELL):
            total += table[np.uint32(sizes[np.uint32(row * BLOCK + half * CELL + column)])]
    return total
