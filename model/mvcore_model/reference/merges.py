"""HEVC's merge candidates and predictors, and what else sets its decisions apart.

Every shape of a block counts from the whole block's lists. Those of a part would need the vectors
of the parts before it, which are not yet decided.
"""

from typing import NamedTuple

from mvcore_model.config import QUARTERS
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.reference.cells import Done
from mvcore_model.spec import hevc
from mvcore_model.spec.merges import AMVP_BITS, LARGE_COST, MERGE_BITS, SURCHARGE_BITS
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import Size, in_units


class Offers(NamedTuple):
    """What a block's vector can be coded by, in quarter pixels."""

    candidates: list[hevc.Vector]
    predictors: tuple[hevc.Vector, hevc.Vector]

    def centres(self) -> tuple[Vector, Vector]:
        """The first candidate, and the first that lies outside its square, or else (0, 0)."""
        first = x, y = self.candidates[0]
        apart = ((u, v) for u, v in self.candidates if max(abs(u - x), abs(v - y)) > 1)
        return _in_pixels(first), _in_pixels(next(apart, (0, 0)))

    def bits(self, vector: Vector) -> int:
        """By the first candidate that it equals, or else from the nearer predictor."""
        x, y = _in_quarters(vector)
        if (x, y) in self.candidates:
            return MERGE_BITS[self.candidates.index((x, y))]
        bins = hevc.difference_bins
        return AMVP_BITS + min(bins(x - u) + bins(y - v) for u, v in self.predictors)


def inside(box: Box, size: Size) -> Box:
    """What lies within the picture, which HEVC codes rounded up to 8."""
    width, height = in_units(size)
    return box._replace(w=min(box.w, width - box.x), h=min(box.h, height - box.y))


def offers(done: Done, block: Box, size: Size) -> Offers:
    pixels = (Box(x, y, 1, 1) for x, y in hevc.neighbours(*inside(block, size)))
    found = (
        done.get((one.x // CELL, one.y // CELL)) if inside(one, size) == one else None
        for one in pixels
    )
    a1, b1, b0, a0, b2 = (_in_quarters(one) if one else hevc.NO_VECTOR for one in found)
    around, indices = (a1, b1, b0, a0, b2), range(hevc.MERGE_CANDIDATES)
    candidates = [hevc.merge_candidate(around, hevc.WHOLE, 0, index) for index in indices]
    return Offers(candidates, hevc.predictors(around))


def surcharged(cost: int) -> int:
    """Of a whole block, against its splits."""
    return cost + (max(cost - LARGE_COST, 0) >> SURCHARGE_BITS)


def _in_pixels(vector: hevc.Vector) -> Vector:
    return Vector(vector[0] / QUARTERS, vector[1] / QUARTERS)


def _in_quarters(vector: Vector) -> hevc.Vector:
    return int(QUARTERS * vector.x), int(QUARTERS * vector.y)
