"""The bins of the controls, and the frames that fill them."""

from collections.abc import Iterator

import numpy as np

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.memory import Stalls
from mvcore_model.spec.settings import MAX_LAMBDA, MAX_QP, Settings
from mvcore_model.varied import varied_controls
from verification import scenes
from verification.watch import Run, Signals

_WAITS = "the search waits for a word"
_BINS = (
    "a word is held up",
    _WAITS,
    "a hint is scored",
    "limits that cross",
    "limits that leave out (0, 0)",
    "limits beyond the range",
    "a block that will be intra",
    "a slice that starts within a row",
    *(f"a block's qp is {qp}" for qp in (0, MAX_QP)),
    *(f"a block's lambda is {weight}" for weight in (0, MAX_LAMBDA)),
)


def required(config: Config) -> tuple[str, ...]:
    """The blocks that wait behind a coarse stage hide a late word from the search."""
    bins = _BINS * config.controls
    return tuple(one for one in bins if one != _WAITS or not config.coarse)


def runs(config: Config, settings: Settings) -> Iterator[Run]:
    """The last frame has two rows of tiles, and words so late that the search must wait."""
    random = np.random.default_rng(3)

    def pair(size: scenes.Size) -> Pair:
        frames = scenes.patchwork(random, size, config.range)
        controls = varied_controls(config, size, random)
        controls["starts_slice"][0, -1] = True
        return *frames, settings, controls

    if config.controls:
        yield Run([pair(size) for size in ((16, 48), (32, 40), (96, 33))])
        yield Run([pair((80, 80))], stalls=Stalls(0.8, 4))


def hit(config: Config, seen: Signals) -> Iterator[str]:
    if not config.controls:
        return
    valid, ready = seen["control_valid"] == 1, seen["control_ready"] == 1
    word = {name[8:]: one[valid & ready] for name, one in seen.items() if name[:8] == "control_"}
    left, right = (word[name] - 2 * (word[name] & 256) for name in ("left", "right"))
    happened = (
        valid & ~ready,
        ready & ~valid & (seen["probe_starved"] == 1) & (np.cumsum(seen["probe_opens"]) > 0),
        (word["hint_x"] != 0) & (left < 0) & (right > 0),
        left > right,
        (left > 0) & (left <= right),
        (left > config.range) | (right < -config.range),
        word["intra"],
        word["slice_x"],
        *(word["qp"] == qp for qp in (0, MAX_QP)),
        *(word["lambda"] == weight for weight in (0, MAX_LAMBDA)),
    )
    yield from (name for name, clocks in zip(_BINS, happened, strict=True) if clocks.any())
