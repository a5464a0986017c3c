"""`zonal`: rings that widen around a start, as in "Fast Motion Estimation Using Adaptive Search
Range for HEVC"."""

from functools import cache

from mvcore_model.search.patterns import CENTRE, LARGE_DIAMOND, PLUS, scaled
from mvcore_model.search.table import BEST, KEPT, ORIGIN, PREDICTOR, Step, Table

PATIENCE = 3  # large diamonds in a row that may bring nothing


def zonal(reach: int) -> Table:
    """Rings that are due whatever the others bring are one round; its winner's ring says how many
    more are due."""
    sizes = [1 << power for power in range(reach.bit_length() - 1)]
    rings = [PLUS, *(scaled(LARGE_DIAMOND, size) for size in sizes)]
    radii = [1, *(2 * size for size in sizes)]
    again = Step((), around=BEST)

    @cache
    def widen(first: int, end: int) -> Step:
        """The rings from `first` up to `end`, and what follows them."""
        step = again if first == 0 else Step((), around=KEPT, stay=again)
        step.pattern = tuple(offset for ring in rings[first:end] for offset in ring)
        step.radii = {offset: radii[at] for at in range(first, end) for offset in rings[at]}
        step.moves = {
            offset: widen(end, due) if (due := min(at + 1 + PATIENCE, len(rings))) > end else again
            for at in range(first, end)
            for offset in rings[at]
        }
        return step

    first = widen(0, min(1 + PATIENCE, len(rings)))
    predictor = Step(CENTRE, around=PREDICTOR, stay=first, move=first)
    return Table(Step(CENTRE, around=ORIGIN, wait=False, stay=predictor))
