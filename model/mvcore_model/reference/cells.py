"""H.264's predictor and skip vector, from the final vectors of the blocks that are done.

Those are kept for cells of 8x8 pixels. A cell that is not yet done counts as missing, like one that
lies outside the frame or in another slice. An intra cell is there, but has no vector.
"""

from collections.abc import Mapping
from statistics import median

from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.spec.quarter import HALVES
from mvcore_model.spec.shares import CELL, WHOLE, Share, sources
from mvcore_model.tiling import BLOCK

Cells = dict[tuple[int, int], Vector | None]  # by column and row; None for intra
Done = Mapping[tuple[int, int], Vector | None]


def cells_of(box: Box, vector: Vector | None) -> Cells:
    columns, rows = range(box.x, box.x + box.w, CELL), range(box.y, box.y + box.h, CELL)
    return {(x // CELL, y // CELL): vector for y in rows for x in columns}


def h264_predictor(done: Done, block: Box) -> Vector:
    """For a whole macroblock: the median of three neighbours, unless only one is there."""
    left, top, top_right, top_left = (_beside(done, block, cell) for cell in sources(WHOLE)[0])
    three = [left, top, top_right if _place(block, sources(WHOLE)[0][2]) in done else top_left]
    if len(there := list(filter(None, three))) == 1:
        return there[0]
    columns, rows = zip(*(vector or ZERO for vector in three), strict=True)
    return Vector(median(columns), median(rows))


def skip_vector(done: Done, block: Box) -> Vector:
    """The predictor, unless the neighbour to the left or above is missing or stands still."""
    left, top, *_ = (done.get(_place(block, cell), ZERO) for cell in sources(WHOLE)[0])
    return ZERO if ZERO in (left, top) else h264_predictor(done, block)


def shape_predictor(done: Done, box: Box) -> Vector:
    """From which a shape's rate counts. H.264 predicts a half from one cell outside the block.

    Where that is missing, and for a quarter, it looks inside the block too. That is not yet
    decided, so the whole block's predictor stands in.
    """
    shape = Share(box.x % BLOCK, box.y % BLOCK, box.w, box.h)
    block = Box(box.x - shape.x, box.y - shape.y, BLOCK, BLOCK)
    favourite = _beside(done, block, HALVES[shape]) if shape in HALVES else None
    return favourite or h264_predictor(done, block)


def _beside(done: Done, block: Box, cell: tuple[int, int]) -> Vector | None:
    return done.get(_place(block, cell))


def _place(block: Box, cell: tuple[int, int]) -> tuple[int, int]:
    return block.x // CELL + cell[0], block.y // CELL + cell[1]
