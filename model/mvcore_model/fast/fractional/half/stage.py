"""The half-pixel stage's parts, built from a configuration and a frame's settings."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.fractional.half.passes import PIECES, Rules, Stage, run
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
from mvcore_model.spec.half import refinement
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array


def record_shape(config: Config) -> tuple[int, ...]:
    """An outcome's costs lie by piece and candidate."""
    return PIECES, len(refinement(config).offsets)


def connect(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> Callable[..., None]:
    """Gives `passes.run` for a frame."""
    built = refinement(config)
    rules = Rules(
        satd=config.satd,
        carries=built.carries,
        variance=config.metric == "variance",
        variance_threshold=settings.spread_threshold,
    )
    return partial(run, Stage(rules, np.array(built.offsets), window, outcomes, splits))
