"""The output stage: from a frame's outcomes to the rows of the result port."""

from typing import Any

import numpy as np

from mvcore_model.fast.decide.stage import Decided
from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.spec.config import QUARTERS
from mvcore_model.spec.results import ROW, Rows
from mvcore_model.structs import Array


def output(outcomes: Array[Outcome], decided: Decided, firsts: np.ndarray) -> Rows:
    """A row for each result. Each batch's outcomes begin at one of `firsts`, and its first row has
    the counts of all of them."""
    rows, first_rows = _rows(decided.results), np.r_[0, decided.ends][firsts]
    for name in ("points", "work", "busy"):
        rows[name][first_rows] = np.add.reduceat(outcomes[name], firsts, dtype=np.int64)
    return rows


def _rows(outcomes: Array[Outcome]) -> Rows:
    rows = np.zeros(len(outcomes), ROW)
    for name in ("x", "y", "w", "h", "sad", "mode", "intra"):
        rows[name] = outcomes[name]
    winners: Any = outcomes["winner"]
    rows["mvx"], rows["mvy"] = (quarters / QUARTERS for quarters in vector_of(winners))
    return rows
