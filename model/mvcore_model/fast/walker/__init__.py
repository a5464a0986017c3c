"""The walkers: from a tile to the searches in it, and from their outcomes to results."""

import numpy as np

from mvcore_model.fast.address import address_of
from mvcore_model.fast.block import Block
from mvcore_model.fast.walker.row import walk_row
from mvcore_model.fast.walker.tree import walk_tree
from mvcore_model.fast.window import slide
from mvcore_model.host.jit import compiled, inner
from mvcore_model.timing.timeline import Work


@compiled
def run_tiles(block: Block, first: int, end: int, rows: np.ndarray, work: Work) -> None:
    """Add the results of some tiles to `rows`. The last one's record stays in `block`."""
    _run_tiles(address_of(block), first, end, rows, work)


@inner
def _run_tiles(block: Block, first: int, end: int, rows: np.ndarray, work: Work) -> None:
    at, config = block.state, block.config
    across = block.thresholds.shape[1] // config.overlap
    for tile in range(first, end):
        at.tile_x = tile % across * config.block * config.overlap
        at.tile_y = tile // across * config.block
        at.points = at.work = at.busy = 0
        slide(block)
        opening = rows[block.tally.rows]
        if config.shaped:
            walk_tree(block, rows, work.ready)
        else:
            walk_row(block, rows, work.ready)
        opening.points, opening.work, opening.busy = at.points, at.work, at.busy
        work.ends[tile] = block.tally.rows
