"""What is asked of a core's fractional stage, whichever it has."""

from types import ModuleType

import numpy as np

from mvcore_model.config import Config
from mvcore_model.timing import half, quarter
from mvcore_model.timing.span import ANY


def stage_of(config: Config) -> ModuleType:
    """The module with that stage's timing."""
    return quarter if config.subpel == "quarter" else half


def slowest_programs(config: Config) -> np.ndarray:
    """For each search of a block or a tree block, the program that takes longest."""
    return stage_of(config).slowest_programs(config)


def own_clocks(config: Config) -> float:
    """The most that the stage takes for 16x16 pixels, if nothing holds it up."""
    return stage_of(config).own_clocks(config)


def idle_probes(config: Config) -> dict[str, int]:
    """Each probe's value on the clocks on which nothing happens to it."""
    idle = dict.fromkeys(("opens", "scanning", "valid", "work", "done"), 0)
    idle |= dict.fromkeys(("piece", "x", "y", "cost"), ANY)
    return {f"probe_fine_{name}": value for name, value in idle.items() if config.fraction}
