"""HEVC's merge candidates and predictors, and the forecasts that passes are centred on.

Every shape of a block counts from the whole block's lists. Those of a part would need the vectors
of the parts before it, which are not yet decided.
"""

from collections.abc import Sequence
from typing import NamedTuple

from mvcore_model.config import QUARTERS
from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.reference.cells import Done
from mvcore_model.spec import hevc
from mvcore_model.spec.merges import AMVP_BITS, LAG, MERGE_BITS
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK


class Offers(NamedTuple):
    """What a block's vector can be coded by, in quarter pixels."""

    candidates: list[hevc.Vector]
    predictors: tuple[hevc.Vector, hevc.Vector]

    def merges(self, vector: Vector) -> bool:
        return _in_quarters(vector) in self.candidates

    def bits(self, vector: Vector) -> int:
        """By the first candidate that it equals, or else from the nearer predictor."""
        x, y = _in_quarters(vector)
        if self.merges(vector):
            return MERGE_BITS[self.candidates.index((x, y))]
        bins = hevc.difference_bins
        return AMVP_BITS + min(bins(x - u) + bins(y - v) for u, v in self.predictors)


def offers(done: Done, block: Box) -> Offers:
    found = (done.get((x // CELL, y // CELL)) for x, y in hevc.neighbours(*block))
    a1, b1, b0, a0, b2 = (_in_quarters(one) if one else hevc.NO_VECTOR for one in found)
    around, indices = (a1, b1, b0, a0, b2), range(hevc.MERGE_CANDIDATES)
    candidates = [hevc.merge_candidate(around, hevc.WHOLE, 0, index) for index in indices]
    return Offers(candidates, hevc.predictors(around))


def forecasts(before: Sequence[tuple[Box, Vector]], block: Box) -> tuple[Vector, Vector]:
    """From the blocks `before` this one, each with the final vector of its last part.

    They are those of the nearest settled blocks to the left and above. The second must lie outside
    the first one's square. (0, 0) stands in for one that is missing.
    """
    settled, found = before[: 1 - LAG][::-1], []
    if block.x >= LAG * BLOCK:
        found.append(next(vector for box, vector in settled if box.y == block.y))
    if block.y >= LAG * BLOCK:
        found.append(next(vector for box, vector in settled if box.x == block.x))
    first, other, *_ = *found, ZERO, ZERO
    is_apart = max(abs(first.x - other.x), abs(first.y - other.y)) > 1 / QUARTERS
    return first, other if is_apart else ZERO


def _in_quarters(vector: Vector) -> hevc.Vector:
    return int(QUARTERS * vector.x), int(QUARTERS * vector.y)
