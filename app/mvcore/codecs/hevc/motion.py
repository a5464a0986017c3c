"""A core's rows, as the coding units of a picture and the vectors of their parts.

Units follow the rows, and never join two. A row that no unit can hold, such as a block across the
picture's edge, is split as far as needed, and its pieces have the same vector.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.hevc.unit import INTER, INTRA, Z_ORDER
from mvcore.codecs.planes import Numbers
from mvcore.codecs.quarters import vectors_of
from mvcore_model.errors import InputError
from mvcore_model.spec.hevc import GRAIN, SHAPES, TREE
from mvcore_model.spec.results import Rows
from mvcore_model.tiling import BLOCK, SMALLEST_UNIT

_SIZES = (TREE, TREE // 2, BLOCK, SMALLEST_UNIT)
_OUTSIDE = -1  # the owner of a cell beyond the picture


class Motion(NamedTuple):
    """What a core asks for. The coder may still make a unit intra.

    A *cell* is a square of `GRAIN` pixels.
    """

    units: Numbers  # in the order of their coding: x, y, size, shape and kind
    vectors: Numbers  # by row and column of cells: x and y, in quarter pixels


def all_of_kind(kind: int, width: int, height: int) -> Motion:
    """For an I picture: units of 16x16."""
    y, x = np.indices((height // GRAIN, width // GRAIN)) * GRAIN // BLOCK
    units = _units(y * width + x, np.zeros(x.shape, np.bool_))
    units[:, -1] = kind
    return Motion(units, np.zeros((*x.shape, 2), np.int32))


def motion_of(rows: Rows, width: int, height: int) -> Motion:
    """For an uncropped picture of this size. Refuses rows that HEVC cannot hold."""
    owners = _owners(rows, width, height)
    return Motion(_units(owners, rows["intra"][owners]), vectors_of(rows)[owners])


def _owners(rows: Rows, width: int, height: int) -> NDArray[np.int64]:
    """The index of each cell's row."""
    box = np.array([rows[name] for name in "xywh"], np.int64)
    if (box % GRAIN).any() or (box[:2] < 0).any() or ((box[2:] <= 0) | (box[2:] > TREE)).any():
        raise InputError(f"HEVC's parts lie on a grid of {GRAIN} pixels, and are {TREE} at most")
    left, top, across, down = box // GRAIN
    areas = across * down
    row = np.repeat(np.arange(len(rows)), areas)  # for each cell of each row
    number = np.arange(len(row)) - (np.cumsum(areas) - areas)[row]
    x, y = left[row] + number % across[row], top[row] + number // across[row]
    owners = np.full((height // GRAIN, width // GRAIN), _OUTSIDE)
    inside = (x < owners.shape[1]) & (y < len(owners))
    owners[y[inside], x[inside]] = row[inside]
    if np.count_nonzero(inside) != owners.size or (owners == _OUTSIDE).any():
        raise InputError(f"the vectors do not cover a frame of {width}x{height} exactly once")
    return owners


def _units(owners: NDArray[np.int64], intra: NDArray[np.bool_]) -> Numbers:
    """The largest units in which each part has one owner."""
    margins = [(0, -side % (TREE // GRAIN)) for side in owners.shape]
    owners, intra = np.pad(owners, margins, constant_values=_OUTSIDE), np.pad(intra, margins)
    waiting, found = owners != _OUTSIDE, []
    for size in _SIZES:
        side = size // GRAIN
        row, column = np.nonzero(_squares(waiting, side).all(axis=(2, 3)))
        shapes = _shapes(_squares(owners, side)[row, column])
        row, column, shapes = (each[shapes >= 0] for each in (row, column, shapes))
        _squares(waiting, side)[row, column] = False
        kinds = np.where(_squares(intra, side)[row, column].any(axis=(1, 2)), INTRA, INTER)
        found.append([size * column, size * row, np.full(len(row), size), shapes, kinds])
    if waiting.any():
        raise InputError("HEVC cuts a unit of 8x8 into two halves at most")
    units = np.hstack(found).T
    x, y = units[:, 0], units[:, 1]
    order = np.lexsort((Z_ORDER[y % TREE, x % TREE], x // TREE, y // TREE))
    return np.ascontiguousarray(units[order], np.int32)


def _squares(cells: np.ndarray, side: int) -> np.ndarray:
    """A view by row and column of squares, and then of their cells."""
    return cells.reshape(len(cells) // side, side, -1, side).swapaxes(1, 2)


def _shapes(squares: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each square of owners, the first shape that fits it, or else -1."""
    side, shapes = squares.shape[-1], np.full(len(squares), -1)
    for shape, parts in enumerate(SHAPES):
        boxes, between_cells = np.divmod(np.multiply(parts, side), 4)
        if between_cells.any():
            continue
        fits = shapes < 0
        for x, y, w, h in boxes:
            part = squares[:, y : y + h, x : x + w]
            fits &= (part == part[:, :1, :1]).all(axis=(1, 2))
        shapes[fits] = shape
    return shapes
