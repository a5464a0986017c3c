"""The runs and the bins of a core that follows its frames' writers."""

from collections.abc import Iterator

import numpy as np

from mvcore_model.config import Config
from mvcore_model.memory import Stalls
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.settings import Settings
from mvcore_model.writers import Writer
from verification import scenes
from verification.watch import Run, Signals

PLACES = ("a frame's first read", "a later read")

# From a count's change to the request that it lets go: the grant and the request take a clock each.
RELEASE = Latency.follow + 2


def required(config: Config) -> set[str]:
    return {_waits(place, side) for place in PLACES for side in SIDES if config.follow}


def _waits(place: str, side: str) -> str:
    return f"{place} waits for the {side} frame"


def runs(config: Config, settings: Settings) -> Iterator[Run]:
    """Each writer in turn is slow, on a narrow frame whose last row the first tiles do not need."""
    if config.follow:
        size = 9, min(config.tile[1] + config.range_y + 17, config.max_size[1])
        pair = *scenes.patchwork(np.random.default_rng(2), size, config.range), settings
        slow = Writer(line=700 if config.domain == "wavelet" else 150)
        for writers in ((slow, Writer()), (Writer(), slow)):
            yield Run([pair], stalls=Stalls(0.2, 3, writers))


def hit(config: Config, seen: Signals) -> Iterator[str]:
    asking = seen["read_valid"]
    # A pause in the requests is longer than the one between two strips.
    idle = np.convolve(asking, np.ones(RELEASE, int))[: len(asking)] == 0
    resumed = np.flatnonzero(idle[:-1] & (asking[1:] == 1)) + 1
    for side in SIDES if config.follow else ():
        changes = np.flatnonzero(np.diff(seen[f"{side}_rows"])) + 1
        for clock in np.intersect1d(resumed, changes + RELEASE):
            yield _waits(PLACES[int(asking[:clock].any())], side)
