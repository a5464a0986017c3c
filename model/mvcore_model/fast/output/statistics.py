"""A frame's totals, and its global vector."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.output.marker import Marks
from mvcore_model.spec.output import NEAR, QUORUM, SPREAD, TRUSTED, Statistics, bins
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.results import Rows


def statistics_of(config: Config, rows: Rows, marks: Marks, moving: int) -> Statistics:
    """Of the rows before smoothing."""
    unit, swept = 1 << config.fraction, bins(config)
    areas = rows["w"] * rows["h"] // GRAIN**2
    votes, quorum = areas * (marks.trust == TRUSTED), areas[marks.inside].sum() // QUORUM
    medians, valid = [], votes.sum() > quorum
    for axis in ("mvx", "mvy"):
        histogram = np.bincount((unit * rows[axis]).astype(int) - swept.start, votes, len(swept))
        balance = _balance(histogram)
        is_near = abs(np.arange(len(swept)) - (balance >= 0).argmax()) <= NEAR * unit
        median = swept[(_balance(histogram * is_near) >= 0).argmax()]
        medians.append(median / unit if votes.any() else 0.0)
        valid &= (abs(balance) <= quorum).sum() <= SPREAD * unit
    sad, zero_sad = int(rows["sad"].sum()), int(marks.zero_sad.sum())
    return Statistics(sad, zero_sad, moving, medians[0], medians[1], bool(valid))


def _balance(histogram: np.ndarray) -> np.ndarray:
    """The votes up to each bin, less those above it."""
    return 2 * histogram.cumsum() - histogram.sum()
