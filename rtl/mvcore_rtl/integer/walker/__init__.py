"""The walkers: from a block to the parts that are searched in it."""

from mvcore_model.config import Config
from mvcore_rtl.integer.walker.base import Walker
from mvcore_rtl.integer.walker.blocks import Blocks
from mvcore_rtl.integer.walker.tree import Tree


def walker_for(config: Config) -> Walker:
    return Tree(config) if config.tiling.tree else Blocks(config)
