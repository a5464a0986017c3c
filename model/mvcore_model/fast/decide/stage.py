"""The decisions that a core is built with. With none, the stage is a wire."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.decide.intra import mark_intra
from mvcore_model.fast.decide.tiling import cheapest_tilings, whole_or_split
from mvcore_model.fast.decide.vector import choose_vectors
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import Window
from mvcore_model.spec.parts import parts
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array


class Decided(NamedTuple):
    results: Array[Outcome]  # in the order of the port
    ends: np.ndarray  # for each search, how many results are due once it is done


def decide(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome], splits: Splits
) -> Decided:
    """Complete the outcomes, and pick those that are results."""
    if config.metric == "variance":
        choose_vectors(window, settings.spread_threshold, outcomes)
    if config.decision != "none":
        mark_intra(window, config.decision == "variance", settings.intra_bias, outcomes)
    if config.tiling.shared:
        return Decided(*whole_or_split(outcomes, splits))
    if not config.tiling.serial_walk:
        return Decided(outcomes, np.arange(len(outcomes)) + 1)
    chosen = cheapest_tilings(config, settings, outcomes).chosen
    # A tree block gives all its results after its last part.
    due = np.zeros((len(outcomes) // len(parts(config)), len(parts(config))), np.int64)
    due[:, -1] = chosen.reshape(due.shape).sum(axis=1)
    return Decided(outcomes[chosen], np.cumsum(due))
