"""What the H.264 encoder's own code predicts for each macroblock, as the judge of a core's."""

import numpy as np

from h264.streams import FARTHEST
from mvcore.codecs.h264 import vectors
from mvcore.codecs.h264.macroblock import P_16X16, Macroblock
from mvcore.codecs.h264.motion import motion_of
from mvcore_model.spec.quarter import MIDDLE
from mvcore_model.spec.results import ROW
from verification import quarter


def by_encoder(rows, size, controls=None):
    """By the corner of each macroblock: its 16x16 predictor, its skip vector, and the predictor of
    each of its partitions. They count quarter pixels."""
    motion, mb, found = motion_of(rows, *size, FARTHEST), Macroblock.zeros(1)[0], {}
    cells = vectors.absent_cells(*motion.kinds.shape)
    for (row, column), kind in np.ndenumerate(motion.kinds):
        mb.row, mb.column, mb.kind = row, column, kind
        if controls is not None and controls["starts_slice"][row, column]:
            cells = vectors.absent_cells(*motion.kinds.shape)
        vectors.take(mb, cells, motion.vectors)
        width, height = vectors.SHAPES[kind]
        corners = [(2 * row + y, 2 * column + x) for y in (0, 1)[::height] for x in (0, 1)[::width]]
        found[16 * column, 16 * row] = (
            vectors._predictor(cells, 2 * row, 2 * column, P_16X16),
            vectors._skip_vector(mb, cells),
            [vectors._predictor(cells, *corner, kind) for corner in corners],
        )
        if controls is not None and controls["intra"][row, column]:
            vectors.fill(mb, cells, vectors.INTRA, (0, 0))
    return found


def rows_of(seen):
    """The shapes and vectors on a core's ports."""
    parts = [(*box, *vector) for block in quarter.blocks(seen) for box, vector in block.items()]
    rows = np.zeros(len(parts), ROW)
    rows[["x", "y", "w", "h", "mvx", "mvy"]] = parts
    return rows


def checked_skip_vectors(config, size, seen, controls=None):
    """The centres of a frame's skip passes, each of which must be the encoder's skip vector."""
    weighed, theirs = quarter.squares(config, seen), by_encoder(rows_of(seen), size, controls)
    legal, x, y = (one[:, -1, MIDDLE, 0].tolist() for one in (weighed.valid, weighed.x, weighed.y))
    corners = [next(iter(block))[:2] for block in quarter.blocks(seen)]
    ours = dict(zip(corners, zip(x, y, strict=True), strict=True))
    assert all(legal) and ours == {corner: skip for corner, (_, skip, _) in theirs.items()}
    return list(ours.values())
