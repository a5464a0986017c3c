"""UMHexagonS, the uneven multi-hexagon search: `mvcore profile --search examples/umhexagons.py`.

From the best predictor it scores a cross that is twice as wide as it is tall, a 5x5 square, and
hexagons of 16 points out to the range. Two descents follow. A cost near that of the neighbours
skips to one of the descents. The limits for that are this file's own: those of the original follow
the quantiser.
"""

from mvcore_model.search.patterns import CENTRE, HEXAGON, PLUS, Pattern, pattern, scaled
from mvcore_model.search.table import ORIGIN, PREDICTOR, Exit, Limit, Step, Table, descend

SIDES = [(x, y) for x in (-4, 4) for y in range(-2, 3)]
WIDE_HEXAGON = pattern(SIDES, [(x, y) for x in (-2, 2) for y in (-3, 3)], [(0, -4), (0, 4)])
BOX = pattern((x, y) for x in range(-2, 3) for y in range(-2, 3) if x or y)

NEIGHBOURS = ("left", "top", "top_right")
GOOD = Limit(of=NEIGHBOURS, times=1, plus=128, at_most=1024)
FAIR = Limit(of=NEIGHBOURS, times=1.25, plus=256, at_most=2048)


def search(reach: int) -> Table:
    def descents(mode: str) -> Step:
        return descend(HEXAGON, then=descend(PLUS, then=Exit(mode)))

    def unless_fair(offsets: Pattern, mode: str, then: Step) -> Step:
        return Step(offsets, limit=FAIR, cheap=descents(mode), stay=then, move=then)

    arms = range(1, reach + 1, 2)
    cross = pattern(
        [(sign * x, 0) for x in arms for sign in (-1, 1)],
        [(0, sign * y) for y in arms if 2 * y <= reach for sign in (-1, 1)],
    )
    grid = pattern(*(scaled(WIDE_HEXAGON, size) for size in range(1, max(reach // 4, 1) + 1)))

    far = descents("grid")
    box = unless_fair(BOX, "square", then=Step(grid, stay=far, move=far))
    wide = unless_fair(cross, "cross", then=box)
    near = descend(PLUS, then=Exit("predicted"))
    last = Step(CENTRE, "same", limit=GOOD, cheap=near, stay=wide, move=wide)
    return Table(Step(CENTRE, PREDICTOR, wait=False, stay=Step(CENTRE, ORIGIN, False, stay=last)))
