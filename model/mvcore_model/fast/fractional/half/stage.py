"""The half-pixel stage's parts, built from a configuration and a frame's settings."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.fractional.half.passes import PIECES, Rules, Stage, run
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
from mvcore_model.spec.half import refinement
from mvcore_model.spec.parts import parts
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.timing.record import Refined, Weighed

# A replay gives the record of so many outcomes at a time.
_RECORDED = 256


def refine(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> tuple[np.ndarray, Callable[[], Iterator[Refined]]]:
    """Refine the outcomes and their splits in place. Gives the number of each one's program, and a
    function that refines the frame again for its record."""
    programs = (
        splits.kinds if config.tiling.shared else np.arange(len(outcomes)) % len(parts(config))
    )
    if not config.fraction:
        return programs, lambda: iter(())
    replay = partial(_replay, config, settings, window, *_copies(outcomes, splits))
    stage = _connect(config, settings, window, outcomes, splits)
    run(stage, 0, len(outcomes), _new_record(config, 1).ravel())
    return programs, replay


def _replay(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> Iterator[Refined]:
    stage = _connect(config, settings, window, *_copies(outcomes, splits))
    for first in range(0, len(outcomes), _RECORDED):
        record = _new_record(config, min(_RECORDED, len(outcomes) - first))
        run(stage, first, first + len(record), record.ravel())
        yield Refined(first, record)


def _copies(outcomes: Array[Outcome], splits: Splits) -> tuple[Array[Outcome], Splits]:
    return copy(outcomes), splits._replace(parts=copy(splits.parts))


def _new_record(config: Config, outcomes: int) -> Any:
    return np.zeros((outcomes, PIECES, len(refinement(config).offsets)), Weighed.dtype)


def _connect(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> Stage:
    built = refinement(config)
    rules = Rules(
        satd=config.satd,
        carries=built.carries,
        variance=config.metric == "variance",
        variance_threshold=settings.spread_threshold,
        weight=settings.lambda_,
    )
    return Stage(rules, np.array(built.offsets), window, outcomes, splits)
