"""The median of each cell's neighbourhood, and how well they agree."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mvcore_model.config import QUARTERS, Config
from mvcore_model.spec.output import MAJORITY, SURE
from mvcore_model.spec.results import Rows
from mvcore_model.spec.shares import CELL


def smoothed(config: Config, cells: Rows, moving: np.ndarray) -> Rows:
    """A frame's cells, in raster order."""
    order = np.lexsort((cells["x"], cells["y"]))
    cells, doubt = cells[order], np.zeros(len(cells))
    columns = cells["x"][-1] // CELL + 1
    for axis in ("mvx", "mvy"):
        nine = _nines(cells[axis], columns)
        middle = np.sort(nine)[:, 4]
        if config.coded_cost:
            cells["skip"] &= cells[axis] == middle
        cells[axis] = middle
        doubt += QUARTERS * abs(nine - middle[:, None]).sum(axis=1)
    cells["confidence"] = np.maximum(SURE - doubt, 0)
    cells["moving"] = moving[order] | (_nines(moving[order], columns).sum(axis=1) >= MAJORITY)
    return cells


def _nines(values: np.ndarray, columns: int) -> np.ndarray:
    """For each cell, the values of its 3x3 cells."""
    grid = np.pad(values.reshape(-1, columns), 1, "edge")
    return sliding_window_view(grid, (3, 3)).reshape(-1, 9)
