"""The decisions after a search: which vector, intra or inter, and which tiling.

The variance vector and its decision come from "A Motion Estimation for Fade Image Coding". A fade
adds about the same to every pixel of a block. That misleads the SAD, but it leaves the variance of
the difference alone, and an encoder codes it in a single coefficient.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mvcore_model.config import INTER_FLOOR
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.selector import key_of


def variance(values: Samples) -> int:
    """The variance times the number of values, 256 for a block, which keeps it an integer."""
    return int((values**2).sum() - values.sum() ** 2 // values.size)


def variance_vector(variances: Mapping[Vector, int], sad_vector: Vector, threshold: int) -> Vector:
    """The candidate whose difference has the lowest variance, unless even that is too high."""
    lowest = min(key_of(value, vector) for vector, value in variances.items())
    return lowest.vector if lowest.cost <= threshold else sad_vector


def is_intra(decision: str, block: Samples, match: Samples, bias: int = 0) -> bool:
    """Whether a block is cheaper to code on its own than as a difference from its match.

    `tm5`, the rule of MPEG-2's test model, judges the difference by its energy, and `variance` by
    its variance.
    """
    if decision == "none":
        return False
    difference = block - match
    error = int((difference**2).sum()) if decision == "tm5" else variance(difference)
    return error + bias > variance(block) and error >= INTER_FLOOR


class Result(NamedTuple):
    """What is decided for a block or a part."""

    box: Box
    vector: Vector
    sad: int  # or the SATD
    mode: str
    intra: bool = False
    skip: bool = False  # it lies at the skip vector, and no residual is worth sending
    # What the output stage adds.
    zero_sad: int = 0
    inside: bool = True  # of the picture
    trust: int = 0
    moving: bool = False
    confidence: int = 0


class Choice(NamedTuple):
    """Parts that cover a unit, and their cost with the charge for each cut."""

    cost: int
    parts: list[Result]


def joined(pieces: list[Choice], split_cost: int) -> Choice:
    """The tiling of a unit that is cut into pieces."""
    parts = [part for piece in pieces for part in piece.parts]
    return Choice(split_cost + sum(piece.cost for piece in pieces), parts)


def cheapest(tilings: Iterable[Choice]) -> Choice:
    """A tie goes to fewer parts, and then to the earlier tiling."""
    return min(tilings, key=lambda tiling: (tiling.cost, len(tiling.parts)))
