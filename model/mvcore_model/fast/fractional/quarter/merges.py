"""HEVC's merge candidates and predictors, and what else sets its decisions apart."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast.fractional.quarter.predictor import is_inter
from mvcore_model.fast.order import Vector, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.vector_cost import code_bits
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec import hevc
from mvcore_model.spec.hevc import MERGE_CANDIDATES, NO_VECTOR, TREE, WHOLE
from mvcore_model.spec.merges import AMVP_BITS, LARGE_COST, MERGE_BITS, SIDE, SURCHARGE_BITS
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK, Size, in_units

_neighbours, _merge_candidate = inner(hevc.neighbours), inner(hevc.merge_candidate)
_predictors = inner(hevc.predictors)


class Merges(NamedTuple):
    offers: np.ndarray  # the block's candidates, and then its two predictors
    width: int  # of the picture, as it is coded
    height: int


def new_merges(size: Size) -> Merges:
    width, height = in_units(size)
    return Merges(np.zeros((MERGE_CANDIDATES + 2, 2), np.int64), width, height)


@inline
def crosses_edge(merges: Merges, block: Outcome) -> bool:
    return block.x + BLOCK > merges.width or block.y + BLOCK > merges.height


@inner
def list_offers(merges: Merges, cells: np.ndarray, block: Outcome) -> None:
    """Those of as much of the block as lies within the picture."""
    x, y, offers = int(block.x), int(block.y), merges.offers
    a1, b1, b0, a0, b2 = _neighbours(
        x, y, min(BLOCK, merges.width - x), min(BLOCK, merges.height - y)
    )
    around = (
        _at(merges, cells, block, a1),
        _at(merges, cells, block, b1),
        _at(merges, cells, block, b0),
        _at(merges, cells, block, a0),
        _at(merges, cells, block, b2),
    )
    for index in range(MERGE_CANDIDATES):
        offers[index, 0], offers[index, 1] = _merge_candidate(around, WHOLE, 0, index)
    (offers[-2, 0], offers[-2, 1]), (offers[-1, 0], offers[-1, 1]) = _predictors(around)


@inner
def _at(merges: Merges, cells: np.ndarray, block: Outcome, pixel: hevc.Pixel) -> Vector:
    """A cell of an earlier slice is missing, and so is one beyond the picture."""
    (x, y), first = pixel, (block.slice_y // SIDE, block.slice_x // SIDE)
    winner = cells[y // CELL, x // CELL]
    is_there = (y // TREE, x // TREE) >= first and x < merges.width and y < merges.height
    return vector_of(winner) if is_inter(winner) and is_there else NO_VECTOR


@inner
def centres(merges: Merges) -> tuple[Vector, Vector]:
    """The first candidate, and the first that lies outside its square, or else (0, 0)."""
    x, y = merges.offers[0, 0], merges.offers[0, 1]
    for other in merges.offers[1:MERGE_CANDIDATES]:
        if max(abs(other[0] - x), abs(other[1] - y)) > 1:
            return (x, y), (other[0], other[1])
    return (x, y), (0, 0)


@inline
def surcharged(cost: int) -> int:
    return cost + (max(cost - LARGE_COST, 0) >> SURCHARGE_BITS)


@inner
def bits_of(merges: Merges, vector: Vector) -> int:
    """By the first candidate that it equals, or else from the nearer predictor."""
    (x, y), offers = vector, merges.offers
    for index in range(MERGE_CANDIDATES):
        if offers[index, 0] == x and offers[index, 1] == y:
            return MERGE_BITS[index]
    first = code_bits(x - offers[-2, 0]) + code_bits(y - offers[-2, 1])
    return AMVP_BITS + min(first, code_bits(x - offers[-1, 0]) + code_bits(y - offers[-1, 1]))
