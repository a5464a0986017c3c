"""The weighted median of each cell's taps, and how well they agree."""

from collections.abc import Sequence

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.output.marker import Marks
from mvcore_model.spec.output import DOUBTS, MAJORITY, MOST_DOUBT, SURE
from mvcore_model.spec.results import Rows
from mvcore_model.spec.shares import CELL
from mvcore_model.spec.taps import BESIDE, REACH, TAPS


def smoothed(config: Config, cells: Rows, marks: Marks) -> Rows:
    """A frame's cells, in raster order."""
    order = np.lexsort((cells["x"], cells["y"]))
    cells, marks = cells[order], Marks._make(column[order] for column in marks)
    columns = cells["x"][-1] // CELL + 1
    trust = _around(marks.trust, columns, TAPS)
    doubts = np.take(np.array(DOUBTS, np.int16), trust)
    for axis in ("mvx", "mvy"):
        taps = _around(QUARTERS * cells[axis], columns, TAPS)
        median = _median(taps, trust)
        if config.coded_cost:
            cells["skip"] &= cells[axis] == median / QUARTERS
        cells[axis] = median / QUARTERS
        doubts += abs(taps - median)
    cells["confidence"] = SURE - np.minimum(doubts, MOST_DOUBT).sum(axis=0)
    carried = _around(marks.moving, columns, BESIDE).sum(axis=0) >= MAJORITY
    cells["moving"] = marks.inside & (marks.moving | carried)
    return cells


def _median(taps: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """The lowest value that has half of the weight at or below it."""
    weights = 1 << trust
    halves = (weights.sum(axis=0, dtype=np.int16) + 1) // 2
    below = [((taps <= tap) * weights).sum(axis=0, dtype=np.int16) for tap in taps]
    return np.where(below >= halves, taps, taps.max()).min(axis=0)


def _around(values: np.ndarray, columns: int, steps: Sequence[tuple[int, int]]) -> np.ndarray:
    """By step and cell: the value that lies so far from it. The border repeats."""
    grid = np.pad(values.astype(np.int16).reshape(-1, columns), REACH, "edge")
    rows = len(values) // columns
    return np.array([grid[REACH + y :, REACH + x :][:rows, :columns].ravel() for x, y in steps])
