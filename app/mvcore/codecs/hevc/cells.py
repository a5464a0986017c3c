"""What the units that are coded leave to later ones, and how a part's vector is signalled."""

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.hevc.unit import DC, INTER, INTRA, NO_MERGE, Unit, has_levels
from mvcore.codecs.planes import Numbers
from mvcore_model.host.jit import inner
from mvcore_model.spec import hevc
from mvcore_model.spec.hevc import GRAIN, MERGE_CANDIDATES, NO_VECTOR, TREE, WHOLE, Around, Vector
from mvcore_model.structs import Struct

Cells = NDArray[np.void]  # by row and column
Box = tuple[int, int, int, int]  # x, y, width and height

_neighbours, _merge_candidate = inner(hevc.neighbours), inner(hevc.merge_candidate)
_predictors, _difference_bins = inner(hevc.predictors), inner(hevc.difference_bins)

_PARTS = np.array([(parts * 2)[:2] for parts in hevc.SHAPES])


class Cell(Struct):
    """The defaults are for one that is not coded yet, or lies outside the picture."""

    mvx: int = NO_VECTOR[0]
    mvy: int = NO_VECTOR[1]
    unit_size: int = TREE
    skipped: int = 0
    mode: int = DC  # which also stands for a unit that has no intra mode


def absent_cells(width: int, height: int) -> Cells:
    """With a spare row and column: what lies just beyond any edge is there."""
    return np.full((height // GRAIN + 1, width // GRAIN + 1), Cell(), Cell.dtype)


@inner
def cell_at(cells: Cells, x: int, y: int) -> Cell:
    return cells[y // GRAIN, x // GRAIN]


@inner
def parts(unit: Unit) -> int:
    return 1 if unit.cut == WHOLE else 2


@inner
def part_box(unit: Unit, part: int) -> Box:
    box, quarter = _PARTS[unit.cut, part], unit.side // 4
    return unit.x + box[0] * quarter, unit.y + box[1] * quarter, box[2] * quarter, box[3] * quarter


@inner
def is_one_merge(unit: Unit) -> bool:
    return unit.kind == INTER and unit.cut == WHOLE and unit.merge[0] != NO_MERGE


@inner
def is_skipped(unit: Unit) -> bool:
    return is_one_merge(unit) and not has_levels(unit)


@inner
def take_vectors(unit: Unit, cells: Cells, vectors: Numbers) -> None:
    """Give a unit's cells their share of a picture's `vectors`, and find how to signal those."""
    for part in range(parts(unit)):
        x, y, w, h = part_box(unit, part)
        mvx, mvy = vectors[y // GRAIN, x // GRAIN, 0], vectors[y // GRAIN, x // GRAIN, 1]
        a1, b1, b0, a0, b2 = _neighbours(x, y, w, h)
        around = _at(cells, a1), _at(cells, b1), _at(cells, b0), _at(cells, a0), _at(cells, b2)
        _signal(unit, part, around, (mvx, mvy))
        for row in range(y // GRAIN, (y + h) // GRAIN):
            for column in range(x // GRAIN, (x + w) // GRAIN):
                cells[row, column].mvx, cells[row, column].mvy = mvx, mvy


@inner
def _at(cells: Cells, pixel: hevc.Pixel) -> Vector:
    cell = cell_at(cells, pixel[0], pixel[1])
    return cell.mvx, cell.mvy


@inner
def _signal(unit: Unit, part: int, around: Around, vector: Vector) -> None:
    """By the first merge candidate that it equals, or else from the nearer predictor."""
    for index in range(MERGE_CANDIDATES):
        if _merge_candidate(around, unit.cut, part, index) == vector:
            unit.merge[part] = index
            return
    both = _predictors(around)
    nearer = int(_bins(vector, both[1]) < _bins(vector, both[0]))
    unit.merge[part], unit.predictor[part] = NO_MERGE, nearer
    for axis in range(2):
        unit.mvd[part, axis] = vector[axis] - both[nearer][axis]


@inner
def _bins(vector: Vector, predictor: Vector) -> int:
    return _difference_bins(vector[0] - predictor[0]) + _difference_bins(vector[1] - predictor[1])


@inner
def leave(unit: Unit, cells: Cells) -> None:
    """Note a unit as it is finally coded."""
    skipped, mode = is_skipped(unit), unit.mode if unit.kind == INTRA else DC
    for row in range(unit.y // GRAIN, (unit.y + unit.side) // GRAIN):
        for column in range(unit.x // GRAIN, (unit.x + unit.side) // GRAIN):
            cell = cells[row, column]
            cell.unit_size, cell.skipped, cell.mode = unit.side, skipped, mode
            if unit.kind != INTER:
                cell.mvx, cell.mvy = NO_VECTOR
