"""A square of vectors around a centre, and the cost of each cell at each."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS
from mvcore_model.fast.interpolator import sources
from mvcore_model.fast.measures import error
from mvcore_model.fast.order import Vector
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.simd import band_coefficients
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

# The size of each coefficient, from the lowest that the low ones' second transform can give.
_ZERO = 2 * (coded.LARGEST + 1)
_SIZES = np.minimum(np.r_[_ZERO - 1 : -1 : -1, :_ZERO], coded.LARGEST)
_BAND = GRAIN * BLOCK  # the coefficients of four transforms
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
    coefficients: np.ndarray  # room for those of two cells, side by side
    # The standard's prices: two tables as in `_SIZES`, and where the low coefficients lie.
    costs: np.ndarray
    energies: np.ndarray
    lows: np.ndarray


def new_scorer(measure: Measure, window: Window, prices: coded.Prices) -> Scorer:
    room = np.zeros_like(_SCALES[0]), np.zeros(CELL * BLOCK, np.int32)
    costs, energies = (np.array(one, np.int32)[_SIZES] for one in (prices.costs, prices.energies))
    lows = np.array([row * BLOCK + column for row, column in prices.lows], np.int64)
    return Scorer(measure, window, *room, costs, energies, lows)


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
    for top in range(0, height, CELL):
        _transform(scorer, corner + top * scorer.window.stride, vector)
        for half in range(len(row) * width // CELL):
            row[half * CELL // width].cost += _total(scorer.costs, scorer.coefficients, half)


@inner
def energy(scorer: Scorer, block: Outcome, vector: Vector) -> int:
    """A block's distortion, if no residual is sent."""
    total, coefficients = 0, scorer.coefficients
    for top in range(block.y, block.y + BLOCK, CELL):
        _transform(scorer, position(scorer.window, block.x, top), vector)
        total += _total(scorer.energies, coefficients, 0) + _total(scorer.energies, coefficients, 1)
    return total


@inline
def _transform(scorer: Scorer, corner: int, vector: Vector) -> None:
    """Of two cells."""
    window, found = scorer.window, scorer.coefficients
    ours, theirs = window.current, window.reference
    for band in range(CELL // GRAIN):
        here, out = corner + band * GRAIN * window.stride, found[band * _BAND :]
        there = sources(window.stride, window.plane, here, vector[0], vector[1])
        band_coefficients(window.stride, ours, here, theirs, there, scorer.scales, out)
    for low in scorer.lows:
        _hadamard(found, low)
        _hadamard(found, low + CELL)


@inline
def _hadamard(found: np.ndarray, first: int) -> None:
    """Of one coefficient in each of a cell's four transforms."""
    a, b, c, d = first, first + GRAIN, first + _BAND, first + _BAND + GRAIN
    upper, lower = found[a] + found[b], found[c] + found[d]
    upper_gap, lower_gap = found[a] - found[b], found[c] - found[d]
    found[a], found[b] = upper + lower >> 1, upper_gap + lower_gap >> 1
    found[c], found[d] = upper - lower >> 1, upper_gap - lower_gap >> 1


@inline
def _total(table: np.ndarray, coefficients: np.ndarray, half: int) -> int:
    """Over the left or the right cell."""
    total = 0
    for row in range(CELL):
        for column in range(CELL):
            coefficient = coefficients[np.uint32(row * BLOCK + half * CELL + column)]
            total += table[np.uint32(coefficient + _ZERO)]
    return total
