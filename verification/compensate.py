"""The coverage bins of the compensation stage."""

from collections.abc import Iterator

import numpy as np

from mvcore_model.config import WHITE, Config
from mvcore_model.spec.compensate import Compensation
from verification.watch import Signals

_EVENTS = (
    "the prediction is held up",
    "a block's last word is held up",
    "a block of pixels waits for the one before",
    "a frame's pixels end after its results",
    "a black predicted pixel",
    "a white predicted pixel",
)


def required(config: Config) -> set[str]:
    return set(_EVENTS * config.prediction)


def hit(config: Config, seen: Signals) -> Iterator[str]:
    if not config.prediction:
        return
    offered, ends = seen["prediction_valid"] == 1, seen["prediction_ends_block"] == 1
    held = offered & (seen["prediction_ready"] == 0)
    emptied = offered & ends & ~held
    pixels = seen["prediction_predicted"][offered].astype(np.uint32).view(np.uint8)
    events = (
        held,
        held & ends,
        emptied[: -Compensation.read - 1] & offered[Compensation.read + 1 :],
        emptied[-1] & (seen["prediction_last"][-1] == 1) | config.smooth,
        pixels == 0,
        pixels == WHITE,
    )
    yield from (name for name, when in zip(_EVENTS, events, strict=True) if np.any(when))
