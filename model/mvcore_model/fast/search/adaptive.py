"""`adaptive`: "Motion Vector Estimation using an Adaptive Threshold"."""

from mvcore_model.fast.block import NO_KEY, Block, cost_of
from mvcore_model.fast.interpolator import PIXEL
from mvcore_model.fast.neighbours import level, neighbour, threshold
from mvcore_model.fast.selector.rounds import ask, step, winner
from mvcore_model.fast.selector.screen import legal
from mvcore_model.host.jit import inner
from mvcore_model.spec.search.fixed import PRIMARY, SECONDARY, SPACING, Mode, Shape
from mvcore_model.spec.search.fixed import Adaptive as State


@inner
def adaptive(block: Block) -> int:
    """Predict one of nine areas, and look the harder the worse its centre matches."""
    x, y = _primary_centre(block)
    ask(block, State.CENTRE.value, PRIMARY, Shape.CENTRE.value, x, y, True)
    first = level(block, winner(block, PRIMARY))
    if first < block.settings.l1:
        return Mode.STOP.value

    if first < block.settings.l2:
        step(block, State.SIMPLE_FIFTH.value, PRIMARY, Shape.FIFTH.value)
        before = cost_of(winner(block, PRIMARY))
        step(block, State.SIMPLE_CROSS.value, PRIMARY, Shape.CROSS.value)
        if cost_of(winner(block, PRIMARY)) < before:
            step(block, State.PRIMARY_PLUS.value, PRIMARY, Shape.PLUS.value)
        return Mode.SIMPLE.value

    step(block, State.DEEP_FIFTH.value, PRIMARY, Shape.FIFTH.value)
    others = Shape.OTHERS.value + 3 * (y // SPACING + 1) + (x // SPACING + 1)
    ask(block, State.OTHERS.value, SECONDARY, others, 0, 0, True)
    secondary, primary = winner(block, SECONDARY), winner(block, PRIMARY)
    gap = level(block, secondary) - level(block, primary)

    if secondary != NO_KEY and abs(gap) <= threshold(block):
        step(block, State.BOTH_FIFTH.value, SECONDARY, Shape.FIFTH.value)
        step(block, State.BOTH_PRIMARY_CROSS.value, PRIMARY, Shape.CROSS.value)
        step(block, State.BOTH_SECONDARY_CROSS.value, SECONDARY, Shape.CROSS.value)
        step(block, State.BOTH_PRIMARY_PLUS.value, PRIMARY, Shape.PLUS.value)
        step(block, State.SECONDARY_PLUS.value, SECONDARY, Shape.PLUS.value)
        return Mode.BOTH.value

    if gap > 0:
        step(block, State.PRIMARY_CROSS.value, PRIMARY, Shape.CROSS.value)
        step(block, State.PRIMARY_PLUS.value, PRIMARY, Shape.PLUS.value)
        return Mode.PRIMARY.value

    step(block, State.SECONDARY_FIFTH.value, SECONDARY, Shape.FIFTH.value)
    step(block, State.SECONDARY_CROSS.value, SECONDARY, Shape.CROSS.value)
    step(block, State.SECONDARY_PLUS.value, SECONDARY, Shape.PLUS.value)
    return Mode.SECONDARY.value


@inner
def _primary_centre(block: Block) -> tuple[int, int]:
    left, top = neighbour(block, -1, 0), neighbour(block, 0, -1)
    top_right, same = neighbour(block, 1, -1), neighbour(block, 0, 0)
    x = _area_centre(left[0] + top[0] + top_right[0] + same[0])
    y = _area_centre(left[1] + top[1] + top_right[1] + same[1])
    return (x, y) if legal(block, PIXEL * x, PIXEL * y) else (0, 0)


@inner
def _area_centre(total: int) -> int:
    """The centre nearest to the mean of four vectors."""
    return SPACING * ((total >= 2 * SPACING) - (total <= -2 * SPACING))
