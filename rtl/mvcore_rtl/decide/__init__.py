"""The decide stage: from the outcomes of searches to the verdicts that become results."""

from mvcore_model.config import Config
from mvcore_rtl.decide.base import Decide
from mvcore_rtl.decide.blocks import ByCost, ByMoments
from mvcore_rtl.decide.split import WholeOrSplit
from mvcore_rtl.decide.tiling import TilingChoice


def decide_for(config: Config) -> Decide:
    if config.tiling.shared:
        return WholeOrSplit(config)
    if config.tiling.serial_walk:
        return TilingChoice(config)
    return ByMoments(config) if config.moments else ByCost(config)
