"""Shared partitions: each candidate of a block's search is a candidate for each of its parts too.

The SAD array has the sums of the four 8x8 cells anyway, so the parts' winners cost no clocks.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mvcore_model.reference.blocks import Samples, Vector
from mvcore_model.reference.selector import Key, key_of, vector_cost
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import SPLITS, Share


class Shared(NamedTuple):
    """A split of a block, with the whole-pixel winner of each part."""

    charge: int
    winners: dict[Share, Key]

    @property
    def cost(self) -> int:
        return self.charge + sum(winner.cost for winner in self.winners.values())


def best_split(
    settings: Settings, differences: Mapping[Vector, Samples], predictor: Vector
) -> Shared:
    """The cheapest split, from the differences of each candidate. Every part pays the whole of a
    candidate's rate cost."""

    def key(part: Share, vector: Vector) -> Key:
        own = differences[vector][part.y : part.y + part.h, part.x : part.x + part.w]
        rate = vector_cost(settings.lambda_, vector, predictor)
        return key_of(int(np.abs(own).sum()) + rate, vector)

    splits = [
        Shared(
            split.charge(settings.lambda_, settings.split_cost),
            {part: min(key(part, vector) for vector in differences) for part in split.parts},
        )
        for split in SPLITS
    ]
    return min(splits, key=lambda split: split.cost)
