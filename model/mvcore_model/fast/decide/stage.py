"""The decisions that a core is built with. With none, the stage is a wire."""

import numpy as np

from mvcore_model.fast.decide.intra import mark_intra
from mvcore_model.fast.decide.tiling import cheapest_tilings
from mvcore_model.fast.decide.vector import choose_vectors
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window
from mvcore_model.spec.config import Config
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array


def decide(
    config: Config, settings: Settings, window: Window, outcomes: Array[Outcome]
) -> np.ndarray:
    """Complete the outcomes, and tell for each whether it is a result."""
    if config.metric == "variance":
        choose_vectors(window, settings.spread_threshold, outcomes)
    if config.decision != "none":
        mark_intra(window, config.decision == "variance", settings.intra_bias, outcomes)
    if config.partitions != "none":
        return cheapest_tilings(config, settings.split_cost, outcomes).chosen
    return np.ones(len(outcomes), bool)
