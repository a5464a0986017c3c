"""The lower bound of a candidate's SAD, from the sums of its four quadrants."""

from numba import types

from mvcore_model.fast.block import Block
from mvcore_model.fast.matcher import displaced
from mvcore_model.host.jit import inner
from mvcore_model.spec.config import BLOCK

HALF = BLOCK // 2


@inner
def lower_bound(block: Block, x: int, y: int) -> int:
    pictures = block.pictures
    bound = 0
    for top in (0, HALF):
        for left in (0, HALF):
            difference = 0
            for row in range(top, top + HALF):
                ours = pictures.current[block.state.corner + row * pictures.stride + left :]
                theirs = pictures.reference[displaced(block, x, y) + row * pictures.stride + left :]
                for i in range(HALF):
                    difference += types.int64(ours[i]) - types.int64(theirs[i])
            bound += abs(difference)
    return bound
