"""H.264's predictor of a vector, from the fractional stage's own final vectors.

They are kept for cells of 8x8 pixels. A cell that is not yet done counts as missing, like one that
lies outside the frame.
"""

from collections.abc import Mapping
from statistics import median

from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.spec.shares import CELL, Share, sources
from mvcore_model.tiling import BLOCK

Cells = dict[tuple[int, int], Vector]  # by column and row


def cells_of(box: Box, vector: Vector) -> Cells:
    columns, rows = range(box.x, box.x + box.w, CELL), range(box.y, box.y + box.h, CELL)
    return {(x // CELL, y // CELL): vector for y in rows for x in columns}


def h264_predictor(done: Mapping[tuple[int, int], Vector], box: Box) -> Vector:
    """The median of three neighbours, unless the part has a favourite or only one is there."""
    part = Share(box.x % BLOCK, box.y % BLOCK, box.w, box.h)
    column, row = (box.x - part.x) // CELL, (box.y - part.y) // CELL
    cells, favourite = sources(part)
    left, top, top_right, top_left = (done.get((column + x, row + y)) for x, y in cells)
    three = [left, top, top_right or top_left]
    if favourite is not None and (vector := three[favourite]):
        return vector
    if len(there := list(filter(None, three))) == 1:
        return there[0]
    columns, rows = zip(*(vector or ZERO for vector in three), strict=True)
    return Vector(median(columns), median(rows))
