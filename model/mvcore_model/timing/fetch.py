"""Fetch's values: the strips of a row of tiles, and the bursts that read them."""

from functools import lru_cache

import numpy as np

from mvcore_model.memory import plane_size
from mvcore_model.spec.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings

STRIP = np.dtype(
    [
        ("x", np.int64),
        ("beats", np.int64),  # in each burst
        ("left", np.int64),  # pieces of each row: the repeated left edge,
        ("data", np.int64),  # what memory holds,
        ("right", np.int64),  # and the repeated right edge
        ("columns", np.int64),  # of the window, edges included
    ]
)


@lru_cache(16)
def strips(config: Config, width: int) -> np.ndarray:
    """The strips of one row of tiles; every row has the same."""
    geometry = Geometry(config)
    stored, _ = plane_size(config, width, 1)
    row = []
    for x in range(0, stored, geometry.strip):
        held = min(stored - x, geometry.strip)
        left = geometry.margin if x == 0 else 0
        last = x + held == stored
        columns = left + held + -held % config.tile[0] + (geometry.margin if last else 0)
        data = -(-held // geometry.piece)
        right = (columns - left) // geometry.piece - data
        row.append((x, -(-held // geometry.beat), left // geometry.piece, data, right, columns))
    return np.array(row, STRIP)


def bursts(config: Config, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """The address and length of each burst of a frame: by row of tiles, strip, row and plane."""
    geometry = Geometry(config)
    _, height = plane_size(config, settings.width, settings.height)
    tops = np.arange(0, settings.height, config.block)[:, None]
    reference = np.clip(tops + np.arange(geometry.reference_rows) - config.range, 0, height - 1)
    current = np.clip(tops + np.arange(config.block), 0, height - 1)
    rows = np.hstack(
        [
            settings.reference_address + reference * settings.reference_stride,
            settings.current_address + current * settings.current_stride,
        ]
    )
    row = strips(config, settings.width)
    across = (row["x"] * geometry.sample_bytes)[:, None, None]
    addresses = rows[:, None, :, None] + across + np.arange(geometry.planes) * settings.band_stride
    return addresses.ravel(), np.broadcast_to(row["beats"][:, None, None], addresses.shape).ravel()
