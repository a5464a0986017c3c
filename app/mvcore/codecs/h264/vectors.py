"""The vectors that are coded so far, and the predictors that follow from them (8.4.1)."""

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.h264.macroblock import P_8X16, P_16X8, P_16X16, Macroblock
from mvcore.codecs.planes import Numbers
from mvcore_model.host.jit import inner
from mvcore_model.structs import Struct

CELL = 8  # the side of the smallest partition

# By kind of macroblock, the width and height of its partitions in cells.
SHAPES = ((2, 2), (2, 1), (1, 2), (1, 1))

ABSENT, INTRA, INTER = range(3)  # a cell is absent outside the slice, and until it is coded

Vector = tuple[int, int]  # in quarter pixels
Cells = NDArray[np.void]  # by row and column


class Cell(Struct):
    """Only an inter cell has a vector other than (0, 0)."""

    state: int
    mvx: int
    mvy: int


def absent_cells(rows: int, columns: int) -> Cells:
    """For so many macroblocks, with a spare row and column: what lies beyond any edge is there."""
    return np.zeros((2 * rows + 1, 2 * columns + 1), Cell.dtype)


@inner
def fill(mb: Macroblock, cells: Cells, state: int, vector: Vector) -> None:
    for quarter in range(4):
        cell = cells[2 * mb.row + quarter // 2, 2 * mb.column + quarter % 2]
        cell.state, cell.mvx, cell.mvy = state, vector[0], vector[1]


@inner
def take(mb: Macroblock, cells: Cells, vectors: Numbers) -> None:
    """Give a macroblock its cells of a picture's `vectors`, and find its `mvd`."""
    for quarter in range(4):
        row, column = 2 * mb.row + quarter // 2, 2 * mb.column + quarter % 2
        cell = cells[row, column]
        cell.state, cell.mvx, cell.mvy = INTER, vectors[row, column, 0], vectors[row, column, 1]
    width, height = SHAPES[mb.kind]
    partition = 0
    for row in range(2 * mb.row, 2 * mb.row + 2, height):
        for column in range(2 * mb.column, 2 * mb.column + 2, width):
            predictor = _predictor(cells, row, column, mb.kind)
            for axis in range(2):
                mb.mvd[partition, axis] = vectors[row, column, axis] - predictor[axis]
            partition += 1


@inner
def is_at_skip_vector(mb: Macroblock, cells: Cells) -> bool:
    """Whether a macroblock that has taken its vectors is one partition with that of P_Skip."""
    cell = cells[2 * mb.row, 2 * mb.column]
    return mb.kind == P_16X16 and (cell.mvx, cell.mvy) == _skip_vector(mb, cells)


@inner
def _skip_vector(mb: Macroblock, cells: Cells) -> Vector:
    row, column = 2 * mb.row, 2 * mb.column
    for cell in (cells[row, column - 1], cells[row - 1, column]):
        if cell.state != INTRA and cell.mvx == 0 and cell.mvy == 0:
            return 0, 0
    return _predictor(cells, row, column, P_16X16)


@inner
def _predictor(cells: Cells, row: int, column: int, kind: int) -> Vector:
    """For the partition whose first cell this is."""
    left, top = cells[row, column - 1], cells[row - 1, column]
    corner = cells[row - 1, column + SHAPES[kind][0]]
    if corner.state == ABSENT:
        corner = cells[row - 1, column - 1]
    if kind in (P_16X8, P_8X16):  # a half has one neighbour that it prefers
        is_right, is_upper = column % 2 == 1, kind == P_16X8 and row % 2 == 0
        preferred = corner if is_right else top if is_upper else left
        if preferred.state == INTER:
            return preferred.mvx, preferred.mvy
    if int(left.state == INTER) + int(top.state == INTER) + int(corner.state == INTER) == 1:
        return left.mvx + top.mvx + corner.mvx, left.mvy + top.mvy + corner.mvy  # the only one
    return _median(left.mvx, top.mvx, corner.mvx), _median(left.mvy, top.mvy, corner.mvy)


@inner
def _median(a: int, b: int, c: int) -> int:
    return max(min(a, b), min(max(a, b), c))
