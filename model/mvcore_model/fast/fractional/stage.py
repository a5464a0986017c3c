"""The stage that a core is built with, run on a frame. With whole pixels it is a wire."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.fractional.half import stage as half
from mvcore_model.fast.fractional.quarter import stage as quarter
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
from mvcore_model.spec.parts import parts
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.timing.record import Refined, Weighed

# A replay gives the record of so many outcomes at a time.
_RECORDED = 256

_STAGES = {"half": half, "quarter": quarter}


def refine(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> tuple[np.ndarray, Callable[[], Iterator[Refined]]]:
    """Refine the outcomes and their splits in place. Gives the number of each one's program, and a
    function that refines the frame again for its record."""
    numbers = np.arange(len(outcomes)) % len(parts(config))
    programs = splits.kinds.copy() if config.tiling.shared else numbers
    if not config.fraction:
        return programs, lambda: iter(())
    replay = partial(_replay, config, settings, window, *_copies(outcomes, splits))
    stage = _STAGES[config.subpel]
    run = stage.connect(config, settings, window, outcomes, splits)
    run(0, len(outcomes), np.zeros(stage.record_shape(config), Weighed.dtype).ravel())
    return programs, replay


def _replay(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> Iterator[Refined]:
    stage = _STAGES[config.subpel]
    run = stage.connect(config, settings, window, *_copies(outcomes, splits))
    for first in range(0, len(outcomes), _RECORDED):
        count = min(_RECORDED, len(outcomes) - first)
        record: Any = np.zeros((count, *stage.record_shape(config)), Weighed.dtype)
        run(first, first + count, record.ravel())
        yield Refined(first, record)


def _copies(outcomes: Array[Outcome], splits: Splits) -> tuple[Array[Outcome], Splits]:
    return copy(outcomes), Splits._make(map(copy, splits))
