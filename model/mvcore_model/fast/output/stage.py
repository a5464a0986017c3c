"""The parts of the output stage that a core is built with."""

from typing import Any, NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.output.marker import cells_of, marks_of
from mvcore_model.fast.output.smoother import smoothed
from mvcore_model.fast.output.statistics import statistics_of
from mvcore_model.fast.window import Window
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.results import Rows, row_of
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array


class Output(NamedTuple):
    rows: Rows  # in the order of the port, without their counts
    statistics: Statistics | None


def output(config: Config, settings: Settings, window: Window, verdicts: Array[Outcome]) -> Output:
    rows = np.zeros(len(verdicts), row_of(config))
    for name in ("x", "y", "w", "h", "sad", "mode", "intra", *["skip"] * config.coded_cost):
        rows[name] = verdicts[name]
    winners: Any = verdicts["winner"]
    rows["mvx"], rows["mvy"] = (quarters / QUARTERS for quarters in vector_of(winners))
    if not config.marks:
        return Output(rows, None)

    rows = cells_of(rows) if config.smooth else rows
    marks = marks_of(config, settings, window, rows)
    final = smoothed(config, rows, marks) if config.smooth else rows
    moving = int((final["moving"] if config.smooth else marks.moving).sum())
    return Output(final, statistics_of(config, rows, marks, moving) if config.statistics else None)
