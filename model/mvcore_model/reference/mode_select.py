"""The mode-select FSM: the adaptive search, and the update of its threshold.

From "Motion Vector Estimation using an Adaptive Threshold". The range is nine areas of 5x5 vectors.
The neighbours' motion picks the primary one, and the worse its centre matches, the harder the
search looks. The state in which it ends is the block's mode.

    CENTRE ─┬─ cost < L1 ─▶ STOP
            ├─ cost < L2 ─▶ SIMPLE
            └─ else ──────▶ COMPARE ─┬─ the two areas differ by at most the threshold ─▶ BOTH
                                     ├─ the primary area is cheaper ───────────────────▶ PRIMARY
                                     └─ else ──────────────────────────────────────────▶ SECONDARY
"""

from collections.abc import Mapping
from enum import Enum

from mvcore_model.reference.blocks import ZERO, Vector
from mvcore_model.reference.selector import Limits, Selector
from mvcore_model.search.fixed import AREA_CENTRES, SPACING
from mvcore_model.search.patterns import CENTRE, CROSS, FIFTH, PLUS
from mvcore_model.spec.settings import MAX_THRESHOLD, Settings

# The selector's tags: it keeps a winner for each of the two areas.
PRIMARY_AREA, SECONDARY_AREA = 0, 1


class State(Enum):
    CENTRE = "centre"  # score the centre of the primary area
    STOP = "stop"  # that is good enough
    SIMPLE = "simple"  # a short look around it
    COMPARE = "compare"  # a step in the primary area, against the other eight centres
    PRIMARY = "primary"  # refine the primary area
    SECONDARY = "secondary"  # refine the area of the best other centre
    BOTH = "both"  # too close to call, so refine both


def search(
    selector: Selector, neighbours: Mapping[str, Vector], threshold: int, settings: Settings
) -> State:
    """Run the machine for one block, and give its last state. The selector holds the vector."""
    centre = primary_centre(neighbours, selector.limits)
    state = State.CENTRE
    while True:
        act(state, selector, centre)
        primary = selector.scaled(selector.winners[PRIMARY_AREA])
        secondary = selector.scaled(selector.winners[SECONDARY_AREA])
        following = next_state(state, primary, secondary, threshold, settings)
        if following is None:
            return state
        state = following


def next_state(
    state: State, primary: int, secondary: int, threshold: int, settings: Settings
) -> State | None:
    """The transitions, from the best cost so far in each area. None means done."""
    match state:
        case State.CENTRE if primary < settings.l1:
            return State.STOP
        case State.CENTRE if primary < settings.l2:
            return State.SIMPLE
        case State.CENTRE:
            return State.COMPARE
        case State.COMPARE if abs(primary - secondary) <= threshold:
            return State.BOTH
        case State.COMPARE:
            return State.PRIMARY if primary < secondary else State.SECONDARY
    return None


def act(state: State, selector: Selector, centre: Vector) -> None:
    """The rounds that each state asks for."""
    match state:
        case State.CENTRE:
            selector.play(centre, CENTRE, PRIMARY_AREA)
        case State.SIMPLE:
            before = selector.step(FIFTH, PRIMARY_AREA)
            if selector.step(CROSS, PRIMARY_AREA).cost < before.cost:
                selector.step(PLUS, PRIMARY_AREA)
        case State.COMPARE:
            selector.step(FIFTH, PRIMARY_AREA)
            others = [(x, y) for y in AREA_CENTRES for x in AREA_CENTRES if (x, y) != centre]
            selector.play(ZERO, others, SECONDARY_AREA)
        case State.PRIMARY:
            for pattern in (CROSS, PLUS):
                selector.step(pattern, PRIMARY_AREA)
        case State.SECONDARY:
            for pattern in (FIFTH, CROSS, PLUS):
                selector.step(pattern, SECONDARY_AREA)
        case State.BOTH:
            # The areas take turns, so that in hardware each hides the other's latency.
            selector.step(FIFTH, SECONDARY_AREA)
            for pattern in (CROSS, PLUS):
                selector.step(pattern, PRIMARY_AREA)
                selector.step(pattern, SECONDARY_AREA)


def primary_centre(neighbours: Mapping[str, Vector], limits: Limits) -> Vector:
    """The centre that lies nearest to the mean of four neighbours' vectors, if it is legal."""
    four = [neighbours[name] for name in ("left", "top", "top_right", "same")]
    means = (sum(axis) / len(four) for axis in zip(*four, strict=True))
    centre = Vector(*map(_nearest_centre, means))
    return centre if limits.allow(centre) else ZERO


def _nearest_centre(mean: float) -> int:
    if abs(mean) < SPACING / 2:
        return 0
    return SPACING if mean > 0 else -SPACING


def next_threshold(threshold: int, final_cost: int, settings: Settings) -> int:
    """A position's threshold for the next frame. After a poor match, BOTH becomes more likely."""
    if final_cost < settings.l3:
        return max(threshold - settings.delta, 0)
    if final_cost > settings.l4:
        return min(threshold + settings.delta, MAX_THRESHOLD)
    return threshold
