"""The searches: which rounds to ask the selector for. The selector keeps the winner.

The core runs all but `full` and `adaptive` from tables. Here the published ones are written out as
they are defined, which checks those tables. `follow` runs a search that only its table defines.
"""

from collections.abc import Mapping

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.reference import mode_select
from mvcore_model.reference.blocks import ZERO, Vector
from mvcore_model.reference.selector import Selector
from mvcore_model.search import catalogue
from mvcore_model.search.patterns import (
    CENTRE,
    CROSS,
    HEXAGON,
    LARGE_DIAMOND,
    PLUS,
    SQUARE,
    Pattern,
    pattern,
    scaled,
)
from mvcore_model.search.table import (
    BEST,
    FACTOR_BITS,
    KEPT,
    LINE,
    MAX_LIMIT,
    ORIGIN,
    PREDICTOR,
    Exit,
    Limit,
    Next,
    Step,
    Table,
    anchor,
)
from mvcore_model.search.zonal import PATIENCE
from mvcore_model.spec.settings import Settings


def search(
    config: Config,
    settings: Settings,
    table: Table | None,
    hints: Mapping[str, Vector],
    costs: Mapping[str, int],
    threshold: int,
    selector: Selector,
    radius: int,
) -> str:
    """Run the configured search, and give its mode. The `hints` are the neighbours' vectors and the
    seeds, by name, and `costs` are those of the neighbours that have one. Adaptive range narrows
    the `radius`."""
    match config.search:
        case _ if table and selector.scored:  # only the table says how it goes on from a hint
            if end := follow(selector, table, hints, costs):
                return end.name
        case "adaptive":
            return mode_select.search(selector, hints, threshold, settings).value
        case "full":
            full(selector, config.reach, config.hinted)
        case "three-step":
            three_step(selector, config.range)
        case "new-three-step":
            new_three_step(selector, config.range)
        case "four-step":
            four_step(selector)
        case "diamond":
            diamond(selector)
        case "cross-diamond":
            cross_diamond(selector)
        case "hexagon":
            hexagon(selector)
        case "zonal":
            zonal(selector, radius)
        case _ if table:
            if end := follow(selector, table, hints, costs):
                return end.name
    return config.plan.modes[0]


def full(selector: Selector, reach: tuple[int, int], hinted: bool) -> None:
    """Every legal vector. A hint gives elimination by sums a cost to beat from the start."""
    if hinted:
        selector.play(selector.predictor, CENTRE)
    across, down = (range(-far, far + 1) for far in reach)
    selector.play(ZERO, [(x, y) for y in down for x in across])


def three_step(selector: Selector, reach: int) -> None:
    """Square steps that start at half the range and halve."""
    selector.play(ZERO, CENTRE)
    _halve(selector, (reach + 1) // 2)


def new_three_step(selector: Selector, reach: int) -> None:
    """Three-step, with a look at the nearest points that ends small motion early."""
    size = (reach + 1) // 2
    selector.play(ZERO, CENTRE)
    winner = selector.step(pattern(scaled(SQUARE, size), SQUARE)).vector
    if winner in SQUARE:
        selector.step(SQUARE)
    elif winner != ZERO:
        _halve(selector, size // 2)


def four_step(selector: Selector) -> None:
    """Up to three double squares, then a unit square."""
    selector.play(ZERO, CENTRE)
    for _ in range(3):
        if not _moves(selector, scaled(SQUARE, 2)):
            break
    selector.step(SQUARE)


def diamond(selector: Selector) -> None:
    """Walk the large diamond downhill, then look once at the four nearest points."""
    selector.play(ZERO, CENTRE)
    _descend(selector, LARGE_DIAMOND)
    selector.step(PLUS)


def cross_diamond(selector: Selector) -> None:
    """A long plus, then the two diagonal points on the winner's side, then as `diamond`."""
    selector.play(ZERO, CENTRE)
    winner = selector.step(pattern(PLUS, scaled(PLUS, 2))).vector
    if winner == ZERO:
        return
    its_side = [(x, y) for x, y in CROSS if x * winner.x + y * winner.y > 0]
    if selector.play(ZERO, its_side).vector not in PLUS:
        _descend(selector, LARGE_DIAMOND)
        selector.step(PLUS)


def hexagon(selector: Selector) -> None:
    """Walk the hexagon downhill, then look once at the four nearest points."""
    selector.play(ZERO, CENTRE)
    _descend(selector, HEXAGON)
    selector.step(PLUS)


def zonal(selector: Selector, radius: int) -> None:
    """Rings that double in size, and again around their winner until it stays: a TZ search.

    Rings that are due whatever the others bring are one round, as in the hardware.
    """
    sizes = [1 << power for power in range(radius.bit_length() - 1)]
    rings = [PLUS, *(scaled(LARGE_DIAMOND, size) for size in sizes)]
    selector.play(ZERO, CENTRE)
    selector.play(selector.predictor, CENTRE)
    centre = None
    while centre != selector.best.vector:
        centre = selector.best.vector
        done = last_gain = 0  # the number of rings scored, and the index of the winner's
        while due := rings[done : last_gain + 1 + PATIENCE]:
            winner = selector.play(centre, [offset for ring in due for offset in ring])
            offset = winner.x - centre.x, winner.y - centre.y
            last_gain = next((index for index, ring in enumerate(rings) if offset in ring), 0)
            done += len(due)


def follow(
    selector: Selector, table: Table, hints: Mapping[str, Vector], costs: Mapping[str, int]
) -> Exit | None:
    """Run a table, step by step as `Step` describes it. Each line of search is a tag."""
    step: Next = table.first
    centre = ZERO
    while isinstance(step, Step):
        before, limit = selector.best, step.cheap_limit
        own = {ORIGIN: ZERO, BEST: before.vector, KEPT: centre, PREDICTOR: selector.predictor}
        own[LINE] = selector.winners[step.line].vector  # (0, 0) while it has none
        centre = {**hints, **own}[step.around]
        if step is anchor(table) and not selector.limits.allow(centre):
            centre = ZERO
        selector.play(centre, step.pattern, step.line)
        winner = selector.best
        if (
            step.wait
            and limit
            and selector.scaled(winner) <= value(limit, selector.settings, costs)
        ):
            step = step.cheap
        elif step.wait and winner != before:
            step = step.moves.get((int(winner.x - centre.x), int(winner.y - centre.y)), step.move)
        else:
            step = step.stay
    return step


def value(limit: Limit, settings: Settings, costs: Mapping[str, int]) -> int:
    """What a limit comes to for a block whose neighbours have these costs."""
    counted = [cost for name, cost in costs.items() if name in limit.of and cost < MAX_LIMIT]
    plus = getattr(settings, limit.plus) if isinstance(limit.plus, str) else limit.plus
    return min((min(counted, default=0) * limit.factor >> FACTOR_BITS) + plus, limit.at_most)


def table_of(config: Config) -> Table | None:
    """The table of a built-in search or of a user's own. `full` and `adaptive` have none."""
    if config.plan.engine != "table":
        return None
    if catalogue.plan_of(config.search, config.range, config.controls) != config.plan:
        raise InputError(f"{config.search} has changed since this Config was made: make a new one")
    return catalogue.table_of(config.search, config.range)


def _moves(selector: Selector, offsets: Pattern) -> bool:
    """Take one step, and tell whether it left the centre."""
    centre = selector.best
    return selector.step(offsets) != centre


def _descend(selector: Selector, offsets: Pattern) -> None:
    while _moves(selector, offsets):
        pass


def _halve(selector: Selector, size: int) -> None:
    while size:
        selector.step(scaled(SQUARE, size))
        size //= 2
