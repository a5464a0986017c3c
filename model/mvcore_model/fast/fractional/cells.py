"""H.264's predictor, from the final vectors of the 8x8 cells around a part."""

import numpy as np

from mvcore_model.fast.order import NO_KEY, Key, Vector, median_of, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.shares import CELL, SHARES, WHOLE, sources

_NONE = -1


def _table() -> np.ndarray:
    """By a part's x, y, w and h in cells: its four sources from its block's corner, and then its
    favourite."""
    table = np.zeros((2, 2, 3, 3, 9), np.int64)
    for part in (WHOLE, *SHARES):
        cells, favourite = sources(part)
        at = tuple(side // CELL for side in part)
        table[at] = [*np.ravel(cells), _NONE if favourite is None else favourite]
    return table


_SOURCES = _table()


def new_cells(size: tuple[int, int]) -> np.ndarray:
    """The winner of each cell of a frame of whole blocks, or `NO_KEY` if it is not done. A column
    and a row more stand for all that lies outside: index -1 is theirs too."""
    return np.full((size[1] // CELL + 1, size[0] // CELL + 1), NO_KEY, np.int64)


@inner
def paint(cells: np.ndarray, part: Outcome, winner: Key) -> None:
    for row in range(part.y // CELL, (part.y + part.h) // CELL):
        for column in range(part.x // CELL, (part.x + part.w) // CELL):
            cells[row, column] = winner


@inner
def h264_predictor(cells: np.ndarray, part: Outcome) -> Vector:
    column, row = part.x // CELL, part.y // CELL
    found = _SOURCES[column & 1, row & 1, part.w // CELL, part.h // CELL]
    x, y = column & ~1, row & ~1
    left, top = cells[y + found[1], x + found[0]], cells[y + found[3], x + found[2]]
    corner = cells[y + found[5], x + found[4]]
    corner = cells[y + found[7], x + found[6]] if corner == NO_KEY else corner
    three = left, top, corner
    if found[8] != _NONE and three[found[8]] != NO_KEY:
        return vector_of(three[found[8]])
    if (left != NO_KEY) + (top != NO_KEY) + (corner != NO_KEY) == 1:
        return vector_of(min(left, top, corner))
    return median_of(_or_zero(left), _or_zero(top), _or_zero(corner))


@inline
def _or_zero(winner: Key) -> Vector:
    return (0, 0) if winner == NO_KEY else vector_of(winner)
