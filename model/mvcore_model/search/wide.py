"""`predictive-wide`: always 32 candidates in six rounds, for blocks that are searched together.

Blocks that take turns gain nothing when one ends early, so it has no branch and no limit. Repeats
would be scored again, so each step has a shape or a size that the steps just before it lack. The
distances are tuned at range 16; what lies beyond a smaller range is skipped.
"""

from mvcore_model.search.patterns import CENTRE, CROSS, PLUS, pattern, scaled
from mvcore_model.search.table import ORIGIN, Step, Table, step

_PREDICTORS = ("left", "top", "top_right", "same", "right", "below", "below_right")

# From coarse to fine, each around the best so far. Most motion is horizontal.
_STEPS = (
    scaled(PLUS, 7),
    scaled(CROSS, 3),
    pattern([(-4, 0), (4, 0), (0, -2), (0, 2)]),
    CROSS,
    PLUS,
)


def predictive_wide(reach: int) -> Table:
    """Score the origin, its four nearest points and the neighbours' vectors; then close in."""
    closing = None
    for offsets in reversed(_STEPS):
        closing = step(offsets, then=closing)

    first = Step(CENTRE, around=_PREDICTORS[-1], stay=closing, move=closing)
    for source in reversed(_PREDICTORS[:-1]):
        first = Step(CENTRE, around=source, wait=False, stay=first)
    # Beside a moving object the neighbours mislead, and the background is nearly still.
    return Table(Step(CENTRE + PLUS, around=ORIGIN, wait=False, stay=first))
