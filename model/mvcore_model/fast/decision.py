"""The decision's values: the SAD or the variance vector, and intra or inter."""

from numba import types

from mvcore_model.fast.block import Block, Key, cost_of
from mvcore_model.fast.matcher import moments, spread
from mvcore_model.host.jit import inner
from mvcore_model.spec.config import BLOCK, INTER_FLOOR


@inner
def cheapest(block: Block) -> Key:
    """The cost winner of all that was scored."""
    return min(block.tags[0].best, block.tags[1].best)


@inner
def choose(block: Block) -> Key:
    """The key of the block's vector."""
    evenest = block.state.evenest
    if block.config.by_variance and cost_of(evenest) <= block.settings.spread_threshold:
        return evenest
    return cheapest(block)


@inner
def intra(block: Block, x: int, y: int) -> bool:
    """Whether the block is cheaper to code on its own than from a place."""
    total, error = moments(block, x, y)
    if block.config.decides_by_variance:
        error = spread(total, error)
    return error + block.settings.intra_bias > _own_spread(block) and error >= INTER_FLOOR


@inner
def _own_spread(block: Block) -> int:
    total = squares = 0
    for row in range(BLOCK):
        start = block.state.corner + row * block.pictures.stride
        for pixel in block.pictures.current[start : start + BLOCK]:
            total += types.int64(pixel)
            squares += types.int64(pixel) * types.int64(pixel)
    return spread(total, squares)
