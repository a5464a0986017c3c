"""H.264's predictor and skip vector, from the final vectors of the 8x8 cells around a block."""

import numpy as np

from mvcore_model.fast.order import NO_KEY, Key, Vector, median_of, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.shares import CELL, WHOLE, sources

_LEFT, _TOP, _TOP_RIGHT, _TOP_LEFT = sources(WHOLE)[0]

# In place of a winner: the cell is there, but has no vector.
_INTRA = NO_KEY + 1


def new_cells(size: tuple[int, int]) -> np.ndarray:
    """The winner of each cell of a frame of whole blocks, or `NO_KEY` if it is not done. A column
    and a row more stand for all that lies outside: index -1 is theirs too."""
    return np.full((size[1] // CELL + 1, size[0] // CELL + 1), NO_KEY, np.int64)


@inner
def paint(cells: np.ndarray, part: Outcome) -> None:
    for row in range(part.y // CELL, (part.y + part.h) // CELL):
        for column in range(part.x // CELL, (part.x + part.w) // CELL):
            cells[row, column] = _INTRA if part.will_be_intra else part.winner


@inline
def beside(cells: np.ndarray, block: Outcome, cell: tuple[int, int]) -> Key:
    """A cell of an earlier slice is missing."""
    row, column = block.y // CELL + cell[1], block.x // CELL + cell[0]
    rows, columns = (row >> 1) - block.slice_y, (column >> 1) - block.slice_x
    return cells[row, column] if rows > 0 or (rows == 0 and columns >= 0) else NO_KEY


@inline
def is_inter(cell: Key) -> bool:
    return cell < NO_KEY


@inner
def predictor_of(cells: np.ndarray, block: Outcome) -> Vector:
    left, top = beside(cells, block, _LEFT), beside(cells, block, _TOP)
    corner = beside(cells, block, _TOP_RIGHT)
    corner = beside(cells, block, _TOP_LEFT) if corner == NO_KEY else corner
    if is_inter(left) + is_inter(top) + is_inter(corner) == 1:
        return vector_of(min(left, top, corner))
    return median_of(_or_zero(left), _or_zero(top), _or_zero(corner))


@inner
def skip_vector(cells: np.ndarray, block: Outcome, predictor: Vector) -> Vector:
    for cell in (_LEFT, _TOP):
        winner = beside(cells, block, cell)
        if winner != _INTRA and _or_zero(winner) == (0, 0):
            return 0, 0
    return predictor


@inline
def _or_zero(winner: Key) -> Vector:
    return vector_of(winner) if is_inter(winner) else (0, 0)
