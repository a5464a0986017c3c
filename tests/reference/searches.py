"""Each search, as a function of a `Part`. One that has modes returns the mode."""

ORIGIN = (0, 0)
PLUS = [(0, -1), (-1, 0), (1, 0), (0, 1)]
CROSS = [(x, y) for x in (-1, 1) for y in (-1, 1)]
SQUARE = PLUS + CROSS
FIFTH = [(-2, -1), (1, -2), (2, 1), (-1, 2)]
HEXAGON = [(-2, 0), (2, 0), (-1, -2), (-1, 2), (1, -2), (1, 2)]


def times(pattern, factor):
    return [(factor * x, factor * y) for x, y in pattern]


LARGE_DIAMOND = CROSS + times(PLUS, 2)


def around(centre, pattern):
    return [(centre[0] + x, centre[1] + y) for x, y in pattern]


def step(part, centre, pattern):
    return min([centre, *part.score(around(centre, pattern))], key=part.key)


def descend(part, centre, pattern):
    while (winner := step(part, centre, pattern)) != centre:
        centre = winner
    return centre


def start(part):
    return part.score([ORIGIN])[0]


def full(part):
    span = range(-part.reach, part.reach + 1)
    part.score([(x, y) for x in span for y in span])


def halving(part, centre, size):
    while size:
        centre, size = step(part, centre, times(SQUARE, size)), size // 2


def three_step(part):
    halving(part, start(part), (part.reach + 1) // 2)


def new_three_step(part):
    size = (part.reach + 1) // 2
    winner = step(part, start(part), times(SQUARE, size) + SQUARE)
    if winner in SQUARE:
        step(part, winner, SQUARE)
    elif winner != ORIGIN:
        halving(part, winner, size // 2)


def four_step(part):
    centre = start(part)
    for _ in range(3):
        before, centre = centre, step(part, centre, times(SQUARE, 2))
        if centre == before:
            break
    step(part, centre, SQUARE)


def diamond(part, centre=None):
    step(part, descend(part, centre or start(part), LARGE_DIAMOND), PLUS)


def cross_diamond(part):
    winner = step(part, start(part), PLUS + times(PLUS, 2))
    if winner != ORIGIN:
        side = [(x, y) for x, y in CROSS if x * winner[0] + y * winner[1] > 0]
        winner = min([winner, *part.score(side)], key=part.key)
        if winner not in PLUS:
            diamond(part, winner)


def hexagon(part):
    step(part, descend(part, start(part), HEXAGON), PLUS)


def zonal(part):
    """A ring is scored if its radius is within the range. The plus is not one of the three."""
    best, centre = min(part.score([ORIGIN]) + part.score([part.predictor]), key=part.key), None
    while centre != best:
        centre, best = best, step(part, best, PLUS)
        size, idle = 1, 0
        while 2 * size <= min(part.reach, part.radius) and idle < 3:
            ring = part.score(around(centre, times(LARGE_DIAMOND, size)))
            before, best = best, min([best, *ring], key=part.key)
            size, idle = 2 * size, idle + 1 if best == before else 0


def adaptive(part):
    hints = [part.neighbour(*offset) for offset in ((-1, 0), (0, -1), (1, -1), (0, 0))]
    totals = map(sum, zip(*hints, strict=True))
    centre = tuple(5 if total >= 10 else -5 if total <= -10 else 0 for total in totals)
    (centre,) = part.score([centre]) or part.score([ORIGIN])
    if part.level(centre) < part.settings.l1:
        return "stop"
    primary = step(part, centre, FIFTH)
    if part.level(centre) < part.settings.l2:
        crossed = step(part, primary, CROSS)
        if part.cost(crossed) < part.cost(primary):
            step(part, crossed, PLUS)
        return "simple"

    others = part.score({(x, y) for x in (-5, 0, 5) for y in (-5, 0, 5)} - {centre})
    secondary = min(others, key=part.key, default=None)
    if others and abs(part.level(primary) - part.level(secondary)) <= part.threshold:
        # The areas take turns, which matters only to a budget.
        areas = primary, step(part, secondary, FIFTH)
        for pattern in (CROSS, PLUS):
            areas = [step(part, area, pattern) for area in areas]
        return "both"
    if not others or part.cost(primary) < part.cost(secondary):
        step(part, step(part, primary, CROSS), PLUS)
        return "primary"
    step(part, step(part, step(part, secondary, FIFTH), CROSS), PLUS)
    return "secondary"


DEFINED = {
    search.__name__.replace("_", "-"): search
    for search in (
        *(full, adaptive, zonal, three_step, new_three_step),
        *(four_step, diamond, cross_diamond, hexagon),
    )
}


def follow(part, table):
    """A search that is defined by its table, read step by step as `Step` describes it."""
    now, centre, before = table.first, ORIGIN, None
    while now:
        centres = {"origin": ORIGIN, "best": before, "kept": centre, "predictor": part.predictor}
        centre = centres.get(now.around) or part.neighbour(*direction(now.around))
        for vector in around(centre, now.pattern):
            if not (table.skips_repeats and vector in part.scored):
                part.score([vector])
        best = min(part.scored, key=part.key)
        if not now.wait:
            now = now.stay
        elif part.level(best) <= now.limit:
            now = now.cheap
        elif best == before:
            now = now.stay
        else:
            now = now.moves.get((best[0] - centre[0], best[1] - centre[1]), now.move)
        before = best


def direction(name):
    return ("right" in name) - ("left" in name), ("below" in name) - ("top" in name)
