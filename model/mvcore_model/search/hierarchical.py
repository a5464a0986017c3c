"""`hierarchical`: 32 candidates in four turns, on two lines of search.

One line starts from the neighbours' vectors, and the other from the coarse stage's seeds, which
find a move that no neighbour knows of. Each gets a step of its own before the better one goes on.

A seed can be two pixels from its match, and on sharp detail it then looks no better than a wrong
one. So each is judged by the two vectors on either side of it.
"""

from mvcore_model.search.patterns import CENTRE, CROSS, PLUS, pattern
from mvcore_model.search.table import LINE, ORIGIN, SEEDS, Step, Table, step

NEAR, FAR = 0, 1  # the lines

_PREDICTORS = (ORIGIN, "left", "top", "top_right", "top_left", "same", "right", "below_left")
_UPRIGHT, _LEVEL = pattern([(0, -1), (0, 1)]), pattern([(-1, 0), (1, 0)])
_BESIDE_SEEDS = (_UPRIGHT, _LEVEL, _LEVEL, _UPRIGHT)
_STRIDE = pattern([(0, -2), (-3, 0), (3, 0), (0, 2)])


def hierarchical(reach: int) -> Table:
    """One table, read from the bottom up, serves every range."""
    closing = step(_STRIDE, then=step(PLUS))
    far = Step(CROSS, around=LINE, line=FAR, stay=closing, move=closing)
    near = Step(CROSS, around=LINE, line=NEAR, wait=False, stay=far)

    starts = [(CENTRE, source, NEAR) for source in _PREDICTORS]
    starts += [(beside, seed, FAR) for beside, seed in zip(_BESIDE_SEEDS, SEEDS, strict=True)]
    offsets, source, line = starts.pop()
    first = Step(offsets, around=source, line=line, stay=near, move=near)
    for offsets, source, line in reversed(starts):
        first = Step(offsets, around=source, line=line, wait=False, stay=first)
    return Table(first)
