"""The order in which a frame's blocks are searched.

Tiles come in raster order, and so do the batches in each. In the skewed order a row of tiles is
walked in steps instead. Each step goes down its rows, and `SKEW` batches to the left with each:

     0  1  2  4  6  9 12 16
     3  5  7 10 13 17 20 23
     8 11 14 18 21 24 26 28
    15 19 22 25 27 29 30 31

In a core that merges, a tile is a CTU, and its blocks come in z-order:

     0  1  4  5
     2  3  6  7
     8  9 12 13
    10 11 14 15
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mvcore_model.config import MAX_SIDE, SKEW, Config
from mvcore_model.spec.merges import z_order


class Order(NamedTuple):
    """Each batch of a frame."""

    x: np.ndarray  # of its first block, in pixels
    y: np.ndarray
    blocks: np.ndarray  # fewer than the slots only at the frame's right edge
    tile: np.ndarray  # its tile's number, in raster order
    tiles: np.ndarray  # for each tile, the number of batches up to and including its last


def turns(config: Config, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """For each pixel, a number that rises with the turn of its batch, or of its tree block."""
    (across, down), x, y = config.tile, x.astype(np.int64), y.astype(np.int64)
    row, column = y % down // config.block, x // (config.block * config.overlap)
    step = x // across + SKEW * row * config.skewed
    within = z_order(column, row) if config.merges else row * MAX_SIDE + column
    return (y // down * MAX_SIDE + step) * MAX_SIDE**2 + within


@lru_cache(8)
def order(config: Config, size: tuple[int, int]) -> Order:
    (width, height), (across, down) = config.tiling.covered(size), config.tile
    y, x = np.mgrid[0 : height : config.block, 0 : width : config.block * config.overlap]
    in_turn = np.argsort(turns(config, x, y), axis=None)
    x, y = x.ravel()[in_turn], y.ravel()[in_turn]
    blocks = np.minimum((width - x) // config.block, config.overlap)
    tile = y // down * config.tiles(*size)[0] + x // across
    ends = np.zeros(tile[-1] + 1, np.int64)
    np.maximum.at(ends, tile, np.arange(len(tile)) + 1)
    return Order(x, y, blocks, tile, ends)
