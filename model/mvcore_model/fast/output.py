"""The output stage: from a frame's outcomes to the rows of the result port."""

from typing import Any

import numpy as np

from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.spec.config import QUARTERS
from mvcore_model.spec.results import ROW, Rows
from mvcore_model.structs import Array
from mvcore_model.timing.record import Work


def output(outcomes: Array[Outcome], chosen: np.ndarray, firsts: np.ndarray) -> tuple[Rows, Work]:
    """A row for each outcome that is `chosen`. Each batch's outcomes begin at one of `firsts`,
    and its first row has the counts of all of them."""
    rows = _rows(outcomes if chosen.all() else outcomes[chosen])
    results = np.add.reduceat(chosen, firsts, dtype=np.int64)
    ends = np.cumsum(results)
    for name in ("points", "work", "busy"):
        rows[name][ends - results] = np.add.reduceat(outcomes[name], firsts, dtype=np.int64)
    return rows, Work(outcomes["done"].copy(), np.append(firsts[1:], len(outcomes)), ends)


def _rows(outcomes: Array[Outcome]) -> Rows:
    rows = np.zeros(len(outcomes), ROW)
    for name in ("x", "y", "w", "h", "sad", "mode", "intra"):
        rows[name] = outcomes[name]
    winners: Any = outcomes["winner"]
    rows["mvx"], rows["mvy"] = (quarters / QUARTERS for quarters in vector_of(winners))
    return rows
