"""The coverage bins of the skewed order, and the frame that fills them. A step is the batches that
follow each other down and to the left."""

from collections.abc import Iterator

import numpy as np

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import SKEW, Config
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK
from verification import scenes
from verification.watch import Signals


def required(config: Config) -> Iterator[str]:
    """Smoothing hides the order."""
    for first in range(config.tile_rows) if config.result_skew else ():
        yield from (_step(first, last) for last in range(first, config.tile_rows))


def pairs(config: Config, settings: Settings) -> Iterator[Pair]:
    """Of each height, and so wide that all the rows of a tile are at work at once."""
    random, width = np.random.default_rng(0), (SKEW * config.tile_rows - 1) * config.tile[0]
    for rows in range(2, config.tile_rows + 1) if config.skewed else ():
        yield *scenes.patchwork(random, (width, BLOCK * rows), config.range), settings


def hit(config: Config, seen: Signals) -> Iterator[str]:
    given = seen["result_valid"] == 1
    if not config.result_skew or not given.any():
        return
    columns, rows = seen["result_x"][given] // config.tile[0], seen["result_y"][given] // BLOCK
    diagonals = np.column_stack([columns + SKEW * rows, rows // config.tile_rows])
    for step in np.split(rows, np.flatnonzero(np.diff(diagonals, axis=0).any(axis=1)) + 1):
        yield _step(step[0] % config.tile_rows, step[-1] % config.tile_rows)


def _step(first: int, last: int) -> str:
    return f"a step from row {first} to row {last} of a tile"
