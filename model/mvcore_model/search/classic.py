"""The classic pattern searches. Each takes the range and gives its table."""

from mvcore_model.search.patterns import HEXAGON, LARGE_DIAMOND, PLUS, SQUARE, pattern, scaled
from mvcore_model.search.table import Step, Table, descend, from_origin, step


def _halving(size: int) -> Step:
    return step(scaled(SQUARE, size), then=_halving(size // 2) if size > 1 else None)


def _diamond() -> Step:
    return descend(LARGE_DIAMOND, then=step(PLUS))


def three_step(reach: int) -> Table:
    """Square steps that start at half the range and halve."""
    return from_origin(_halving((reach + 1) // 2))


def new_three_step(reach: int) -> Table:
    """Three-step, with a look at the nearest points that ends small motion early."""
    wide = _halving((reach + 1) // 2)
    near = dict.fromkeys(SQUARE, step(SQUARE))
    return from_origin(Step(pattern(wide.pattern, SQUARE), moves=near, move=wide.move))


def four_step(reach: int) -> Table:
    """Up to three double squares, then a unit square."""
    following = last = step(SQUARE)
    for _ in range(3):
        following = Step(scaled(SQUARE, 2), stay=last, move=following)
    return from_origin(following)


def diamond(reach: int) -> Table:
    """Walk the large diamond downhill, then look once at the four nearest points."""
    return from_origin(_diamond())


def cross_diamond(reach: int) -> Table:
    """A long plus, then the two diagonal points on the winner's side, then diamond."""
    onward = _diamond()
    sides: dict[tuple[int, int], Step | None] = {}
    for x, y in PLUS:
        sides[x, y] = Step(pattern([(y, x), (-y, -x)]), move=onward)
        sides[2 * x, 2 * y] = step(pattern([(y - x, x - y), (-y - x, -x - y)]), then=onward)
    return from_origin(Step(pattern(PLUS, scaled(PLUS, 2)), moves=sides))


def hexagon(reach: int) -> Table:
    """Walk the hexagon downhill, then look once at the four nearest points."""
    return from_origin(descend(HEXAGON, then=step(PLUS)))
