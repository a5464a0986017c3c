"""`predictive`: start from the neighbours' vectors, then descend."""

from mvcore_model.search.patterns import CENTRE, CROSS, PLUS, Pattern, pattern, scaled
from mvcore_model.search.table import ORIGIN, Step, Table, step


def _walk(offsets: Pattern, steps: int, then: Step | None) -> Step | None:
    """A descent of limited length."""
    following = then
    for _ in range(steps):
        following = Step(offsets, stay=then, move=following)
    return following


def predictive(reach: int) -> Table:
    near = _walk(PLUS, 4, then=step(CROSS, then=_walk(PLUS, 3, None)))
    wide = step(pattern(scaled(CROSS, 3), scaled(PLUS, 7)), then=near)
    first = Step(CENTRE, around="below", limit=1500, cheap=near, stay=wide, move=wide)
    for source in ("right", "same", "top_right", "top", "left", ORIGIN):
        first = Step(CENTRE, around=source, wait=False, stay=first)
    return Table(first, skips_repeats=True)
