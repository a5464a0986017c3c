"""The coverage bins of the output stage."""

from collections.abc import Iterator

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.merges import UNITS
from mvcore_model.spec.output import SURE
from verification.watch import Signals

_CELLS = ("a still cell", "a moving cell", "a sure cell", "a doubtful cell")
_CODED = ("a block to code", "a block to skip")
_UNITS = [(side >> x, side >> y) for side in UNITS for x, y in ((0, 0), (0, 1), (1, 0))]
_JOINED = (
    *(f"a part of {w}x{h}" for w, h in _UNITS),
    "quarters of 16 that are given up",
    "those of 32",
)
_FRAMES = (
    *("a still frame", "a frame that moves"),
    *("a global vector below 0", "one above 0", "one that is valid", "one that is not"),
)


def required(config: Config) -> set[str]:
    bins = {*_CELLS * config.smooth, *_FRAMES * config.statistics, *_CODED * config.coded_cost}
    return bins | {*_JOINED * config.joins}


def hit(config: Config, seen: Signals) -> Iterator[str]:
    given = seen["result_valid"] == 1
    if config.coded_cost:
        yield from (_CODED[flag] for flag in np.unique(seen["result_skip"][given]))
    if config.joins:
        x, y, w, h, skip = (seen[f"result_{name}"][given] for name in (*"xywh", "skip"))
        lone = ((w == side // 2) & (h == w) & ((x | y) % side == 0) & (skip == 1) for side in UNITS)
        joins = (*((w == across) & (h == down) for across, down in _UNITS), *lone)
        yield from (name for name, when in zip(_JOINED, joins, strict=True) if np.any(when))
    if config.smooth:
        moving, confidence = seen["result_moving"][given], seen["result_confidence"][given]
        events = (moving == 0, moving == 1, confidence == SURE, confidence < SURE)
        yield from (name for name, when in zip(_CELLS, events, strict=True) if np.any(when))
    if config.statistics:
        last = given & (seen["result_last"] == 1)
        moving, mvx = seen["result_frame_moving"][last], seen["result_frame_mvx"][last]
        valid = seen["result_frame_valid"][last]
        frames = (moving == 0, moving > 0, mvx < 0, mvx > 0, valid == 1, valid == 0)
        yield from (name for name, when in zip(_FRAMES, frames, strict=True) if np.any(when))
