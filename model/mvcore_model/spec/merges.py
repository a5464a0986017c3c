"""How a core with HEVC's coded cost uses merge candidates, and what it joins.

Two of a block's passes lie around its merge candidates. Those are known only once the block before
is decided, so their patches are copied a turn late, and scored last.
"""

from typing import Any

from mvcore_model.spec.hevc import MERGE_CANDIDATES, TREE
from mvcore_model.tiling import BLOCK

# The blocks along a CTU.
SIDE = TREE // BLOCK

# The sides of the units that four smaller ones can be joined to.
UNITS = (2 * BLOCK, TREE)
# Such a unit is whole or in halves: the first of these that fits. Each has the quarters of its
# parts, by their numbers in z-order.
JOININGS = (((0, 1, 2, 3),), ((0, 1), (2, 3)), ((0, 2), (1, 3)))
# The clocks from a uniter's taking a result until it knows what to do with it.
UNITER_LATENCY = 3

# The bits of a vector, beyond those of the first merge candidate: for each of those, and beside the
# bins of a difference from a predictor.
MERGE_BITS = tuple(min(index, MERGE_CANDIDATES - 2) for index in range(MERGE_CANDIDATES))
AMVP_BITS = 3

# A block that is cut has 8x8 transforms, which suit a large residual better than one of 16x16 does.
# So what the whole block costs beyond a limit counts a share more: shifted down by so many bits.
LARGE_COST, SURCHARGE_BITS = 2048, 4


def z_order(column: Any, row: Any) -> Any:
    """The turn of a block in its CTU, or those of arrays of blocks."""
    return column & 1 | (row & 1) << 1 | (column & 2) << 1 | (row & 2) << 2


def comes_earlier(right: int, down: int) -> list[bool]:
    """For each block of a CTU in raster order, whether the one so far from it has had its turn."""

    def turn(column: int, row: int) -> tuple[int, int, int]:
        return row // SIDE, column // SIDE, z_order(column, row)

    return [turn(x + right, y + down) < turn(x, y) for y in range(SIDE) for x in range(SIDE)]
