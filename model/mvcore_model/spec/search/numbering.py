"""From a table, which a user may have written, to a checked plan."""

from mvcore_model.errors import InputError
from mvcore_model.spec.search.plan import CUT, Member, Plan, Row
from mvcore_model.spec.search.table import (
    BEST,
    KEPT,
    LINE,
    LINES,
    NEIGHBOURS,
    ORIGIN,
    PREDICTOR,
    SEEDS,
    Step,
    Table,
)

MAX_STEPS = 200
MAX_OFFSET = 128
MAX_LIMIT = 2**16 - 1


def number(name: str, table: Table, reach: int) -> Plan:
    """Check a table, and number its steps, patterns and outcomes."""
    steps = [table.first]
    for step in steps:
        if len(steps) > MAX_STEPS:
            raise InputError(f"search {name}: a table may have at most {MAX_STEPS} steps")
        _check(name, step, reach)
        for following in (step.stay, step.move, step.cheap, *step.moves.values()):
            if following is not None and following not in steps:
                steps.append(following)
    _check_order(name, steps)
    state = {step: index + 1 for index, step in enumerate([*steps, None])}
    patterns: dict[tuple[Member, ...], int] = {}
    rows = []
    for step in steps:
        members, outcomes = _label(step)
        following_states = tuple(state[outcome] for outcome in outcomes)
        index = patterns.setdefault(members, len(patterns))
        wait, limit, cheap = bool(step.wait), int(step.limit), state[step.cheap]
        rows.append(Row(index, step.around, wait, limit, cheap, following_states, step.line))
    return Plan(
        engine="table",
        patterns=tuple(patterns),
        states=tuple(_described(state[step], step) for step in steps),
        modes=(name, CUT),
        tags=1 + max(step.line for step in steps),
        neighbours=tuple(name for name in NEIGHBOURS if any(s.around == name for s in steps)),
        skips_repeats=bool(table.skips_repeats),
        rows=tuple(rows),
    )


def _described(state: int, step: Step) -> str:
    return f"step {state} ({len(step.pattern)} around {step.around})"


def _label(step: Step) -> tuple[tuple[Member, ...], list[Step | None]]:
    if not step.wait:
        return tuple(Member(x, y) for x, y in step.pattern), [step.stay]
    targets = [step.moves.get(offset, step.move) for offset in step.pattern]
    outcomes = list(dict.fromkeys(targets))
    members = tuple(
        Member(x, y, 1 + outcomes.index(target), int(step.radii.get((x, y), 0)))
        for (x, y), target in zip(step.pattern, targets, strict=True)
    )
    return members, [step.stay, *outcomes]


def _check(name: str, step: Step, reach: int) -> None:
    if not step.pattern or len(set(step.pattern)) != len(step.pattern):
        raise InputError(f"search {name}: a pattern must have offsets, and each only once")
    if any(len(offset) != 2 for offset in step.pattern):
        raise InputError(f"search {name}: an offset must be two numbers, (x, y)")
    if any(type(n) is not int or abs(n) > MAX_OFFSET for offset in step.pattern for n in offset):
        raise InputError(f"search {name}: offsets must be whole numbers within ±{MAX_OFFSET}")
    if step.around not in (BEST, LINE, ORIGIN, KEPT, PREDICTOR, *NEIGHBOURS, *SEEDS):
        raise InputError(f"search {name}: a step is centred on {step.around!r}, which is unknown")
    if type(step.line) is not int or not 0 <= step.line < LINES:
        raise InputError(f"search {name}: a step's line must be 0 or 1, not {step.line!r}")
    if not -1 <= step.limit <= MAX_LIMIT:
        raise InputError(f"search {name}: a limit must be at most {MAX_LIMIT}")
    if any(not 0 <= radius <= reach for radius in step.radii.values()):
        raise InputError(f"search {name}: radii must lie within the range, {reach}")
    if not step.wait and (step.stay is None or step.stay.around == BEST):
        raise InputError(
            f"search {name}: a step that does not wait needs a next one, not centred on the best"
        )


def _check_order(name: str, steps: list[Step]) -> None:
    """Every search must have a legal vector, and end."""
    if steps[0].around != ORIGIN or steps[0].pattern[0] != (0, 0):
        raise InputError(f"search {name}: the first candidate must be (0, 0), around the origin")
    # A move improves the best vector, which cannot go on for ever; any other loop can.
    unsettled = set(steps)
    while settled := {s for s in unsettled if not {s.stay, s.cheap} & unsettled}:
        unsettled -= settled
    if unsettled:
        raise InputError(f"search {name}: it can loop for ever without finding a better vector")
    for step in steps:
        later = step
        while not later.wait and later.stay:
            later = later.stay
            if later.around == LINE and later.line == step.line:
                raise InputError(f"search {name}: a line's best is needed before it is waited for")
