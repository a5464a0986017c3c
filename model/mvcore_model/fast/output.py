"""The output stage: from a frame's outcomes to the rows of the result port."""

from typing import Any

import numpy as np

from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.spec.config import QUARTERS, Config
from mvcore_model.spec.results import ROW, Rows
from mvcore_model.structs import Array
from mvcore_model.timing.record import Work


def output(config: Config, outcomes: Array[Outcome], chosen: np.ndarray) -> tuple[Rows, Work]:
    """A row for each outcome that is `chosen`. A tile's first row counts for all its searches."""
    rows = _rows(outcomes if chosen.all() else outcomes[chosen])
    firsts = _first_searches(config, outcomes)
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


def _first_searches(config: Config, outcomes: Array[Outcome]) -> np.ndarray:
    """Where each tile's outcomes begin: with the whole block in its top-left corner."""
    in_corner = (outcomes["x"] % config.tile[0] | outcomes["y"] % config.tile[1]) == 0
    return np.flatnonzero(in_corner & (np.minimum(outcomes["w"], outcomes["h"]) == config.block))
