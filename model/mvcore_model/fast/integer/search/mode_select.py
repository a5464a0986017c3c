"""`adaptive`: the mode-select FSM of "Motion Vector Estimation using an Adaptive Threshold"."""

from mvcore_model.config import QUARTERS
from mvcore_model.fast.integer.block import Hints, Limits, Neighbours, legal
from mvcore_model.fast.integer.selector.rounds import Selector, ask, winner
from mvcore_model.fast.order import NO_KEY, Key, Vector, cost_of, vector_of
from mvcore_model.host.jit import inline, inner
from mvcore_model.search.fixed import PRIMARY, SECONDARY, SPACING, Mode, Shape
from mvcore_model.search.fixed import Adaptive as State
from mvcore_model.spec.settings import MAX_THRESHOLD
from mvcore_model.structs import Struct

_SPACING = QUARTERS * SPACING


class Thresholds(Struct):
    """As in `Settings`. They are compared with a cost >> `shift`."""

    l1: int
    l2: int
    l3: int
    l4: int
    delta: int
    shift: int


@inner
def mode_select(selector: Selector, hints: Hints, thresholds: Thresholds) -> int:
    """Predict one of nine areas, and look the harder the worse its centre matches."""
    x, y = _primary_centre(hints.neighbours, selector.limits)
    ask(selector, State.CENTRE.value, PRIMARY, Shape.CENTRE.value, (x, y), True)
    first = cost_of(winner(selector, PRIMARY)) >> thresholds.shift
    if first < thresholds.l1:
        return Mode.STOP.value

    if first < thresholds.l2:
        _step(selector, State.SIMPLE_FIFTH, PRIMARY, Shape.FIFTH)
        before = cost_of(winner(selector, PRIMARY))
        _step(selector, State.SIMPLE_CROSS, PRIMARY, Shape.CROSS)
        if cost_of(winner(selector, PRIMARY)) < before:
            _step(selector, State.PRIMARY_PLUS, PRIMARY, Shape.PLUS)
        return Mode.SIMPLE.value

    _step(selector, State.DEEP_FIFTH, PRIMARY, Shape.FIFTH)
    others = Shape.OTHERS.value + 3 * (y // _SPACING + 1) + (x // _SPACING + 1)
    ask(selector, State.OTHERS.value, SECONDARY, others, (0, 0), True)
    secondary, primary = winner(selector, SECONDARY), winner(selector, PRIMARY)
    gap = (cost_of(secondary) >> thresholds.shift) - (cost_of(primary) >> thresholds.shift)

    if secondary != NO_KEY and abs(gap) <= hints.threshold:
        _step(selector, State.BOTH_FIFTH, SECONDARY, Shape.FIFTH)
        _step(selector, State.BOTH_PRIMARY_CROSS, PRIMARY, Shape.CROSS)
        _step(selector, State.BOTH_SECONDARY_CROSS, SECONDARY, Shape.CROSS)
        _step(selector, State.BOTH_PRIMARY_PLUS, PRIMARY, Shape.PLUS)
        _step(selector, State.SECONDARY_PLUS, SECONDARY, Shape.PLUS)
        return Mode.BOTH.value

    if gap > 0:
        _step(selector, State.PRIMARY_CROSS, PRIMARY, Shape.CROSS)
        _step(selector, State.PRIMARY_PLUS, PRIMARY, Shape.PLUS)
        return Mode.PRIMARY.value

    _step(selector, State.SECONDARY_FIFTH, SECONDARY, Shape.FIFTH)
    _step(selector, State.SECONDARY_CROSS, SECONDARY, Shape.CROSS)
    _step(selector, State.SECONDARY_PLUS, SECONDARY, Shape.PLUS)
    return Mode.SECONDARY.value


@inner
def adapt(threshold: int, final: Key, thresholds: Thresholds) -> int:
    """A position's threshold for the next frame: lower after a good match, higher after a bad."""
    cost = cost_of(final) >> thresholds.shift
    if cost < thresholds.l3:
        return max(threshold - thresholds.delta, 0)
    if cost > thresholds.l4:
        return min(threshold + thresholds.delta, MAX_THRESHOLD)
    return threshold


@inner
def _step(selector: Selector, state: State, tag: int, shape: Shape) -> None:
    """Ask for a pattern around a tag's winner."""
    ask(selector, state.value, tag, shape.value, vector_of(winner(selector, tag)), True)


@inner
def _primary_centre(neighbours: Neighbours, limits: Limits) -> Vector:
    (_, top, top_right), (left, same, _), _ = neighbours
    x = _area_centre(left[0] + top[0] + top_right[0] + same[0])
    y = _area_centre(left[1] + top[1] + top_right[1] + same[1])
    return (x, y) if legal(limits, x, y) else (0, 0)


@inline
def _area_centre(total: int) -> int:
    """The centre nearest to the mean of four vectors."""
    return _SPACING * ((total >= 2 * _SPACING) - (total <= -2 * _SPACING))
