"""From an outcome to a row of the results."""

import numpy as np

from mvcore_model.fast.block import Block, place_of
from mvcore_model.fast.interpolator import PIXEL
from mvcore_model.host.jit import inner
from mvcore_model.timing.record import Record


@inner
def emit(
    block: Block,
    part: Record,
    tag: int,
    found: Record,
    clock: int,
    rows: np.ndarray,
    ready: np.ndarray,
) -> None:
    """Add a result that can be stored from `clock` of its tile on."""
    row, (x, y) = rows[block.tally.rows], place_of(found.key)
    row.x, row.y = block.state.tile_x + part.x + tag * part.w, block.state.tile_y + part.y
    row.w, row.h, row.mvx, row.mvy = part.w, part.h, x / PIXEL, y / PIXEL
    row.sad, row.mode, row.intra = found.sad, found.mode, found.intra
    ready[block.tally.rows] = clock
    block.tally.rows += 1
