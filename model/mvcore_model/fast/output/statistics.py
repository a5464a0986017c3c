"""A frame's totals, and its global vector."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.output import Statistics, bins
from mvcore_model.spec.results import Rows


def statistics_of(config: Config, rows: Rows, zeros: np.ndarray, moving: np.ndarray) -> Statistics:
    """`zeros` are the rows' SADs at (0, 0)."""
    mvx, mvy = (_peak(config, rows[axis], rows["w"] * rows["h"]) for axis in ("mvx", "mvy"))
    return Statistics(int(rows["sad"].sum()), int(zeros.sum()), int(moving.sum()), mvx, mvy)


def _peak(config: Config, values: np.ndarray, areas: np.ndarray) -> float:
    unit, swept = 1 << config.fraction, bins(config)
    histogram = np.bincount((unit * values).astype(int) - swept.start, areas, len(swept))
    return swept[np.convolve(histogram, (1, 2, 1), "same").argmax()] / unit
