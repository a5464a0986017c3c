"""`predictive`: start from the neighbours' vectors, and look the farther the worse they match.

It has no loop, so no video can take it through more than six rounds. Its distances and limits
are tuned at range 16 and a budget of 32; `benchmarks/searches.py` checks the result.
"""

from mvcore_model.search.patterns import CENTRE, CROSS, PLUS, SQUARE, Pattern, pattern, scaled
from mvcore_model.search.table import ORIGIN, Step, Table, step

_PREDICTORS = (ORIGIN, "left", "top", "top_right", "same", "right", "below", "below_right")

# Costs that are low enough to end the search, to trust the predictors, and to stay near them.
_SETTLED = 256
_GOOD = 1024
_FAIR = 2560


def _arms(x: int, y: int) -> Pattern:
    return pattern([(-x, 0), (x, 0), (0, -y), (0, y)])


def predictive(reach: int) -> Table:
    """One table, read from the bottom up, serves every range: what lies beyond it is skipped."""
    # A poor match that no square improves may be a false one: the background may just be still.
    home = Step(pattern(CROSS, scaled(PLUS, 5)), around=ORIGIN)
    polish = Step(SQUARE, limit=_SETTLED, stay=home, move=step(SQUARE))

    # A wide look for new motion, then a narrower one around whatever it found.
    narrow = step(pattern(PLUS, _arms(4, 5)), then=polish)
    wide = step(pattern(scaled(CROSS, 3), _arms(13, 10)), then=narrow)

    # Most motion is horizontal, so the first look goes to the sides too.
    sideways = pattern(PLUS, [(-7, 0), (7, 0)])
    near = Step(sideways, limit=_FAIR, cheap=polish, stay=wide, move=wide)

    # The predictors share one round.
    first = Step(CENTRE, around=_PREDICTORS[-1], limit=_GOOD, cheap=polish, stay=near, move=near)
    for source in reversed(_PREDICTORS[:-1]):
        first = Step(CENTRE, around=source, wait=False, stay=first)
    return Table(first, skips_repeats=True)
