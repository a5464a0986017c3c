"""`predictive-wide`: few rounds of even width, for blocks that are searched together."""

from mvcore_model.search.patterns import CENTRE, CROSS, PLUS, pattern, scaled
from mvcore_model.search.table import ORIGIN, Step, Table, step


def predictive_wide(reach: int) -> Table:
    near = step(PLUS, then=step(CROSS, then=step(PLUS, then=step(PLUS))))
    wide = step(pattern(scaled(CROSS, 3), scaled(PLUS, 7)), then=near)
    first = Step(CENTRE, around="below", stay=wide, move=wide)
    for source in ("right", "same", "top_right", "top", "left", ORIGIN):
        first = Step(CENTRE, around=source, wait=False, stay=first)
    return Table(first)
