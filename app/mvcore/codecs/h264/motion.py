"""A core's rows, as the kinds and vectors of a picture's macroblocks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvcore.codecs.h264.macroblock import I_16X16, P_8X16, P_16X8
from mvcore.codecs.h264.vectors import CELL
from mvcore.codecs.planes import Numbers
from mvcore.codecs.quarters import vectors_of
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Rows
from mvcore_model.tiling import BLOCK, blocks_in


class Motion(NamedTuple):
    """What a core asks for. The coder may still make a macroblock intra."""

    kinds: Numbers  # by row and column of macroblocks
    vectors: Numbers  # by row and column of cells: x and y, in quarter pixels
    skips: NDArray[np.bool_]  # by macroblock: whether the core says that its luma needs no residual


def all_of_kind(kind: int, width: int, height: int) -> Motion:
    """For an I picture."""
    rows, columns = blocks_in(height), blocks_in(width)
    vectors = np.zeros((2 * rows, 2 * columns, 2), np.int32)
    kinds = np.full((rows, columns), kind, np.int32)
    return Motion(kinds, vectors, np.zeros(kinds.shape, np.bool_))


def motion_of(rows: Rows, width: int, height: int, range_y: int) -> Motion:
    """Refuses rows that H.264 cannot hold, and vertical vectors beyond `range_y`."""
    owners = _owners(rows, width, height)

    def anywhere(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether a flag is set in any row of each macroblock."""
        return np.any(flags[owners].reshape(blocks_in(height), 2, -1, 2), axis=(1, 3))

    kinds = P_16X8 * anywhere(rows["h"] < BLOCK) + P_8X16 * anywhere(rows["w"] < BLOCK)
    kinds[anywhere(rows["intra"])] = I_16X16
    skips = rows["skip"] if "skip" in (rows.dtype.names or ()) else np.zeros(len(rows), np.bool_)
    return Motion(kinds.astype(np.int32), vectors_of(rows, range_y)[owners], anywhere(skips))


def _owners(rows: Rows, width: int, height: int) -> NDArray[np.int64]:
    """The index of each cell's row. Outside the picture a cell with none takes the nearest."""
    x, y, w, h = (rows[name] for name in "xywh")
    if not np.isin([w, h], (CELL, BLOCK)).all() or (x % w).any() or (y % h).any():
        raise InputError("H.264 has only partitions of 16x16, 16x8, 8x16 and 8x8, in a macroblock")
    owners = np.full((2 * blocks_in(height), 2 * blocks_in(width)), -1)
    if ((x < 0) | (y < 0) | (x >= CELL * owners.shape[1]) | (y >= CELL * len(owners))).any():
        raise InputError(f"a vector belongs to no macroblock of a frame of {width}x{height}")
    for down in (y, y + h - 1):
        for across in (x, x + w - 1):
            owners[down // CELL, across // CELL] = np.arange(len(rows))
    inside = owners[: -(-height // CELL), : -(-width // CELL)]
    if (inside < 0).any() or np.count_nonzero(owners >= 0) != np.sum(w * h) // CELL**2:
        raise InputError(f"the vectors do not cover a frame of {width}x{height} exactly once")
    margins = [(0, missing) for missing in np.subtract(owners.shape, inside.shape)]
    return np.where(owners < 0, np.pad(inside, margins, mode="edge"), owners)
