"""The quarter-pixel stage's parts, built from a configuration and a frame's settings."""

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.fractional.quarter.blocks import Stage, run
from mvcore_model.fast.fractional.quarter.judge import BOXES, Judge, Rules
from mvcore_model.fast.fractional.quarter.merges import new_merges
from mvcore_model.fast.fractional.quarter.predictor import new_cells
from mvcore_model.fast.fractional.quarter.scorer import CANDIDATES, Measure, new_scorer
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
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
    passes, splits_of = passes_of(config), standard_of(config).splits
    aside = config.coded_cost and not config.sad_is_coded
    measure = Measure(
        coded=config.coded_cost,
        satd=config.satd,
        aside=aside,
        cells=passes.cells,
    )
    size = settings.width, settings.height
    judge = Judge(
        Rules(
            predicts=passes.predicts,
            skips=config.coded_cost,
            merges=config.merges,
            split_cost=settings.split_cost,
        ),
        np.array([one.charge(1, 0) for one in splits_of]),
        new_cells(config.tiling.covered(size)),
        new_merges(size),
        *np.zeros((2, len(BOXES)), np.int64),
    )
    scorer = new_scorer(measure, window, standard_of(config).prices)
    return partial(run, Stage(scorer, judge, outcomes, splits, prod(record_shape(config))))
