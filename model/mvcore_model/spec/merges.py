"""How a core with HEVC's coded cost uses merge candidates.

The judge of a block knows the final vectors of all blocks before it, so its merge candidates and
predictors are the standard's. But the block's passes must start while the latest of those are still
being scored. So two passes lie around *forecasts*: final vectors to the left and above, from blocks
that are *settled*.
"""

from typing import Any

from mvcore_model.spec.hevc import MERGE_CANDIDATES, TREE
from mvcore_model.tiling import BLOCK

# A block is settled for those that come so many turns after it, or more. A block with fewer than
# so many to its left, or above it, has no forecast from there.
LAG = 3

# The blocks along a CTU.
SIDE = TREE // BLOCK

# The sides of the units that four smaller ones can be joined to.
UNITS = (2 * BLOCK, TREE)
# The clocks from a uniter's taking a result until it knows what to do with it.
UNITER_LATENCY = 2

# The bits of a vector, beyond those of the first merge candidate: for each of those, and beside the
# bins of a difference from a predictor.
MERGE_BITS = tuple(min(index, MERGE_CANDIDATES - 2) for index in range(MERGE_CANDIDATES))
AMVP_BITS = 3


def z_order(column: Any, row: Any) -> Any:
    """The turn of a block in its CTU, or those of arrays of blocks."""
    return column & 1 | (row & 1) << 1 | (column & 2) << 1 | (row & 2) << 2


def comes_earlier(right: int, down: int) -> list[bool]:
    """For each block of a CTU in raster order, whether the one so far from it has had its turn."""

    def turn(column: int, row: int) -> tuple[int, int, int]:
        return row // SIDE, column // SIDE, z_order(column, row)

    return [turn(x + right, y + down) < turn(x, y) for y in range(SIDE) for x in range(SIDE)]
