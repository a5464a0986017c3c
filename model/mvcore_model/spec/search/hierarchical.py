"""`hierarchical`: 32 candidates in five turns, on two lines of search.

One line starts from the neighbours' vectors, and the other from the coarse stage's seeds, which
find a move that no neighbour knows of. Each gets a step of its own before the better one goes on.
"""

from mvcore_model.spec.search.patterns import CENTRE, CROSS, FIFTH, PLUS
from mvcore_model.spec.search.table import LINE, ORIGIN, SEEDS, Step, Table, step

NEAR, FAR = 0, 1  # the lines

_PREDICTORS = (ORIGIN, "left", "top", "top_right", "same", "right", "below", "below_right")


def hierarchical(reach: int) -> Table:
    """One table, read from the bottom up, serves every range."""
    closing = step(CROSS, then=step(PLUS, then=step(PLUS)))
    far = Step(FIFTH, around=LINE, line=FAR, stay=closing, move=closing)
    near = Step(PLUS, around=LINE, line=NEAR, wait=False, stay=far)

    *starts, (last, line) = [(name, NEAR) for name in _PREDICTORS] + [(s, FAR) for s in SEEDS]
    first = Step(CENTRE, around=last, line=line, stay=near, move=near)
    for source, line in reversed(starts):
        first = Step(CENTRE, around=source, line=line, wait=False, stay=first)
    return Table(first)
