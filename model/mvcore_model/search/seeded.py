"""`seeded`: 19 candidates in two turns, for a core whose quarter pixels come from gradients.

It has `hierarchical`'s two lines of search, from the neighbours and from the coarse stage's seeds,
and one step on each. The gradients cover the last pixel, and their patches need the window's time.
"""

from mvcore_model.search.patterns import CENTRE, CROSS, PLUS, pattern
from mvcore_model.search.table import LINE, ORIGIN, SEEDS, Step, Table

NEAR, FAR = 0, 1  # the lines

_PREDICTORS = (ORIGIN, "left", "top", "top_right", "below")
_WIDE_PLUS = PLUS + pattern([(-2, 0), (2, 0)])


def seeded(reach: int) -> Table:
    """One table, read from the bottom up, serves every range."""
    far = Step(CROSS, around=LINE, line=FAR)
    near = Step(_WIDE_PLUS, around=LINE, line=NEAR, wait=False, stay=far)

    starts = [(source, NEAR) for source in _PREDICTORS] + [(seed, FAR) for seed in SEEDS]
    source, line = starts.pop()
    first = Step(CENTRE, around=source, line=line, stay=near, move=near)
    for source, line in reversed(starts):
        first = Step(CENTRE, around=source, line=line, wait=False, stay=first)
    return Table(first)
