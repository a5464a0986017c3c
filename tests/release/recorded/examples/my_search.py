"""A search of one's own: `mvcore estimate --search examples/my_search.py`."""

from mvcore_model.search.patterns import CENTRE, PLUS, SQUARE, scaled
from mvcore_model.search.table import ORIGIN, Step, Table, descend, step


def search(reach: int) -> Table:
    """Try (0, 0) and the left block's vector. Unless one is good, stride downhill, then polish."""
    walk = descend(scaled(PLUS, 2), then=step(SQUARE))
    left = Step(CENTRE, around="left", limit=256, cheap=None, stay=walk, move=walk)
    return Table(Step(CENTRE, around=ORIGIN, wait=False, stay=left))
