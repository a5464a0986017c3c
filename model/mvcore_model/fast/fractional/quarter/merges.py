"""HEVC's merge candidates and predictors, and the forecasts that passes are centred on."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast.fractional.quarter.predictor import is_inter
from mvcore_model.fast.order import Vector, key_of, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.vector_cost import code_bits
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec import hevc
from mvcore_model.spec.hevc import MERGE_CANDIDATES, NO_VECTOR, TREE, WHOLE
from mvcore_model.spec.merges import AMVP_BITS, LAG, MERGE_BITS, SIDE
from mvcore_model.spec.shares import CELL
from mvcore_model.structs import Array
from mvcore_model.tiling import BLOCK

_neighbours, _merge_candidate = inner(hevc.neighbours), inner(hevc.merge_candidate)
_predictors = inner(hevc.predictors)

_ZERO = key_of(0, 0, 0)


class Merges(NamedTuple):
    offers: np.ndarray  # the block's candidates, and then its two predictors
    # The winners of blocks' last parts: of those that are not yet settled, in a ring, and of the
    # latest settled one in each row and in each column.
    recent: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


def new_merges(size: tuple[int, int]) -> Merges:
    shapes = (MERGE_CANDIDATES + 2, 2), LAG, size[1] // BLOCK, size[0] // BLOCK
    return Merges._make(np.zeros(shape, np.int64) for shape in shapes)


@inner
def forecasts(merges: Merges, outcomes: Array[Outcome], number: int) -> tuple[Vector, Vector]:
    """For the block of this number. It must be asked for each in turn."""
    if number >= LAG:
        settled, winner = outcomes[number - LAG], merges.recent[number % LAG]
        merges.rows[settled.y // BLOCK] = merges.columns[settled.x // BLOCK] = winner
    column, row = outcomes[number].x // BLOCK, outcomes[number].y // BLOCK
    top = vector_of(merges.columns[column] if row >= LAG else _ZERO)
    first = vector_of(merges.rows[row]) if column >= LAG else top
    return first, top if max(abs(first[0] - top[0]), abs(first[1] - top[1])) > 1 else (0, 0)


@inner
def list_offers(merges: Merges, cells: np.ndarray, block: Outcome) -> None:
    a1, b1, b0, a0, b2 = _neighbours(int(block.x), int(block.y), BLOCK, BLOCK)
    left, top, right = _at(cells, block, a1), _at(cells, block, b1), _at(cells, block, b0)
    around, offers = (left, top, right, _at(cells, block, a0), _at(cells, block, b2)), merges.offers
    for index in range(MERGE_CANDIDATES):
        offers[index, 0], offers[index, 1] = _merge_candidate(around, WHOLE, 0, index)
    (offers[-2, 0], offers[-2, 1]), (offers[-1, 0], offers[-1, 1]) = _predictors(around)


@inner
def _at(cells: np.ndarray, block: Outcome, pixel: hevc.Pixel) -> Vector:
    """A cell of an earlier slice is missing."""
    (x, y), first = pixel, (block.slice_y // SIDE, block.slice_x // SIDE)
    winner = cells[y // CELL, x // CELL]
    return vector_of(winner) if is_inter(winner) and (y // TREE, x // TREE) >= first else NO_VECTOR


@inline
def merge_index(merges: Merges, vector: Vector) -> int:
    """Of the first candidate that equals a vector, or else the number of candidates."""
    for index in range(MERGE_CANDIDATES):
        if merges.offers[index, 0] == vector[0] and merges.offers[index, 1] == vector[1]:
            return index
    return MERGE_CANDIDATES


@inner
def bits_of(merges: Merges, vector: Vector) -> int:
    (x, y), offers, index = vector, merges.offers, merge_index(merges, vector)
    if index < MERGE_CANDIDATES:
        return MERGE_BITS[index]
    first = code_bits(x - offers[-2, 0]) + code_bits(y - offers[-2, 1])
    return AMVP_BITS + min(first, code_bits(x - offers[-1, 0]) + code_bits(y - offers[-1, 1]))
