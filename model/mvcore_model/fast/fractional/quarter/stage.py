"""The quarter-pixel stage's parts, built from a configuration and a frame's settings."""

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.fractional.quarter.blocks import Stage, run
from mvcore_model.fast.fractional.quarter.judge import BOXES, Judge, Rules
from mvcore_model.fast.fractional.quarter.predictor import new_cells
from mvcore_model.fast.fractional.quarter.scorer import CANDIDATES, Measure, new_scorer
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
from mvcore_model.spec.coded import BIT
from mvcore_model.spec.quarter import passes_of
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.standards import standard_of
from mvcore_model.structs import Array


def record_shape(config: Config) -> tuple[int, ...]:
    """An outcome's costs lie by pass, candidate and cell."""
    return passes_of(config).count, CANDIDATES, passes_of(config).cells


def connect(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> Callable[..., None]:
    """Gives `blocks.run` for a frame."""
    passes, weight = passes_of(config), BIT if config.coded_cost else settings.lambda_
    measure = Measure(coded=config.coded_cost, satd=config.satd, cells=passes.cells)
    judge = Judge(
        Rules(predicts=passes.predicts, skips=config.coded_cost, weight=weight),
        np.array([one.charge(weight, settings.split_cost) for one in standard_of(config).splits]),
        new_cells(config.tiling.covered((settings.width, settings.height))),
        *np.zeros((2, len(BOXES)), np.int64),
    )
    scorer = new_scorer(measure, window, settings.qp)
    return partial(run, Stage(scorer, judge, outcomes, splits, prod(record_shape(config))))
