"""The order in which a frame's blocks are searched."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config


class Order(NamedTuple):
    """Each batch of a frame: tiles come in raster order, and so do the batches in each."""

    x: np.ndarray  # of its first block, in pixels
    y: np.ndarray
    blocks: np.ndarray  # fewer than the slots only at the frame's right edge
    tiles: np.ndarray  # for each tile, the number of batches up to and including its own


@lru_cache(8)
def order(config: Config, size: tuple[int, int]) -> Order:
    (width, height), (across, down) = config.tiling.covered(size), config.tile
    y, x = np.mgrid[0 : height : config.block, 0 : width : config.block * config.overlap]
    tile = (y // down * config.tiles(*size)[0] + x // across).ravel()
    x, y = (axis.ravel()[np.argsort(tile, kind="stable")] for axis in (x, y))
    blocks = np.minimum((width - x) // config.block, config.overlap)
    return Order(x, y, blocks, np.cumsum(np.bincount(tile)))
