"""The walkers: from a tile to the searches in it, and from their outcomes to results."""

from mvcore_model.spec.config import Config
from mvcore_rtl.walker.base import Walker
from mvcore_rtl.walker.row import Row
from mvcore_rtl.walker.tree import Tree


def walker_for(config: Config) -> Walker:
    return Tree(config) if config.shaped else Row(config)
