"""The neighbour store: one vector and one threshold per block, overwritten in raster order."""

from mvcore_model.fast.block import Block, Key, cost_of, vector_of
from mvcore_model.host.jit import inner
from mvcore_model.spec.settings import MAX_THRESHOLD


@inner
def neighbour(block: Block, right: int, down: int) -> tuple[int, int]:
    """The vector of the block at an offset: this frame's if it is done, else the last frame's."""
    x, y = block.vectors[block.state.row + down + 1, block.state.column + right + 1]
    return x, y


@inner
def median(block: Block) -> tuple[int, int]:
    """The predictor: per axis, the middle one of the left, top and top-right vectors."""
    a, b, c = neighbour(block, -1, 0), neighbour(block, 0, -1), neighbour(block, 1, -1)
    return _middle(a[0], b[0], c[0]), _middle(a[1], b[1], c[1])


@inner
def _middle(a: int, b: int, c: int) -> int:
    return max(min(a, b), min(max(a, b), c))


@inner
def level(block: Block, key: Key) -> int:
    """A cost on the scale of thresholds, which is the same in both domains."""
    return cost_of(key) >> block.config.level_shift


@inner
def threshold(block: Block) -> int:
    return block.thresholds[block.state.row, block.state.column]


@inner
def remember(block: Block, key: Key) -> None:
    """Store the whole-pixel winner, and adapt this position's threshold to its cost."""
    state, settings = block.state, block.settings
    stored = block.vectors[state.row + 1, state.column + 1]
    stored[0], stored[1] = vector_of(key)
    adapted = threshold(block)
    if level(block, key) < settings.l3:
        adapted = max(adapted - settings.delta, 0)
    elif level(block, key) > settings.l4:
        adapted = min(adapted + settings.delta, MAX_THRESHOLD)
    block.thresholds[state.row, state.column] = adapted
