"""Cuts results into cells, and tells those that move."""

import numpy as np

from mvcore_model.fast.measures import error
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import compiled
from mvcore_model.spec.results import Rows
from mvcore_model.spec.shares import CELL


def cells_of(rows: Rows) -> Rows:
    """A row for each cell, with an equal share of its part's SAD."""
    counts = rows["w"] * rows["h"] // CELL**2
    cells = np.repeat(rows, counts)
    number = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    down, across = np.divmod(number, cells["w"] // CELL)
    cells["x"] += CELL * across
    cells["y"] += CELL * down
    cells["sad"] //= np.repeat(counts, counts)
    cells["w"] = cells["h"] = CELL
    return cells


def zero_sads(window: Window, rows: Rows) -> np.ndarray:
    """Each row's SAD at (0, 0)."""
    return _zero_sads(window, np.column_stack([rows[name] for name in "xywh"]).astype(np.int64))


@compiled
def _zero_sads(window: Window, boxes: np.ndarray) -> np.ndarray:
    sads = np.zeros(len(boxes), np.int64)
    for at, (x, y, w, h) in enumerate(boxes):
        corner = position(window, x, y)
        if len(window.current):
            sads[at] = error(window, False, corner, w, h, 0, 0)
        for offset in window.band_offsets:
            here = corner + offset
            sads[at] += abs(window.current_bands[here] - window.reference_bands[here])
    return sads


def is_moving(rows: Rows, zeros: np.ndarray, threshold: int) -> np.ndarray:
    changed = zeros * CELL**2 > np.int64(threshold) * rows["w"] * rows["h"]
    return changed & ((rows["mvx"] != 0) | (rows["mvy"] != 0))
