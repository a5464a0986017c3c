"""From a table, which a user may have written, to a checked plan."""

import re

from mvcore_model.errors import InputError
from mvcore_model.search.plan import CUT, Member, Plan, Row
from mvcore_model.search.table import (
    BEST,
    KEPT,
    LIMIT_SETTINGS,
    LINE,
    LINES,
    MAX_LIMIT,
    NEIGHBOURS,
    ORIGIN,
    PREDICTOR,
    SEEDS,
    Exit,
    Limit,
    Next,
    Step,
    Table,
    anchor,
    steps_of,
)

MAX_STEPS = 200
MAX_EXITS = 30
MAX_OFFSET = 128
MAX_TIMES = 8

# The modes that the core has already.
TAKEN_MODES = (CUT, "aborted")


def number(name: str, table: Table, reach: int) -> Plan:
    """Check a table, and number its steps, patterns and outcomes."""
    steps = steps_of(table)
    if len(steps) > MAX_STEPS:
        raise InputError(f"search {name}: a table may have at most {MAX_STEPS} steps")
    for step in steps:
        _check(name, step, reach)
    _check_order(name, steps)
    _check_start(name, table)
    exits = list(dict.fromkeys(way for one in steps for way in one.ways if isinstance(way, Exit)))
    _check_exits(name, exits)
    state = {step: index + 1 for index, step in enumerate([*steps, None, *exits])}
    patterns: dict[tuple[Member, ...], int] = {}
    rows = []
    for step in steps:
        members, outcomes = _label(step)
        following_states = tuple(state[outcome] for outcome in outcomes)
        index = patterns.setdefault(members, len(patterns))
        decision = bool(step.wait), step.cheap_limit, state[step.cheap], following_states
        guarded = step is anchor(table) and step.around not in (ORIGIN, LINE)
        rows.append(Row(index, step.around, *decision, step.line, guarded))
    return Plan(
        engine="table",
        patterns=tuple(patterns),
        states=tuple(_described(state[step], step) for step in steps),
        modes=(name, *(one.name for one in exits), CUT),
        tags=1 + max(step.line for step in steps),
        neighbours=tuple(name for name in NEIGHBOURS if any(s.around == name for s in steps)),
        skips_repeats=bool(table.skips_repeats),
        rows=tuple(rows),
    )


def _described(state: int, step: Step) -> str:
    return f"step {state} ({len(step.pattern)} around {step.around})"


def _label(step: Step) -> tuple[tuple[Member, ...], list[Next]]:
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
    if not all(isinstance(way, Next) for way in step.ways):
        raise TypeError("what follows a step must be a Step, an Exit or None")
    if step.cheap_limit:
        _check_limit(name, step.cheap_limit)
    if any(not 0 <= radius <= reach for radius in step.radii.values()):
        raise InputError(f"search {name}: radii must lie within the range, {reach}")
    if not step.wait and (not isinstance(step.stay, Step) or step.stay.around == BEST):
        raise InputError(
            f"search {name}: a step that does not wait needs a next one, not centred on the best"
        )


def _check_limit(name: str, limit: Limit) -> None:
    if isinstance(limit.plus, str) and limit.plus not in LIMIT_SETTINGS:
        listed = ", ".join(LIMIT_SETTINGS)
        raise InputError(f"search {name}: a limit can read {listed}, but not {limit.plus!r}")
    numbers = [limit.at_most] + [limit.plus] * (limit.plus not in LIMIT_SETTINGS)
    if any(type(one) is not int or not 0 <= one <= MAX_LIMIT for one in numbers):
        raise InputError(f"search {name}: a limit must be at most {MAX_LIMIT}, whole and from 0")
    if unknown := [one for one in limit.of if one not in NEIGHBOURS]:
        raise InputError(f"search {name}: a limit follows {unknown[0]!r}, which is no neighbour")
    if not 0 < limit.times <= MAX_TIMES or not limit.factor:
        raise InputError(f"search {name}: a limit's times must lie from 1/16 to {MAX_TIMES}")


def _check_exits(name: str, exits: list[Exit]) -> None:
    """A mode is also a name in the C header, where all is in capitals and underscores."""
    if len(exits) > MAX_EXITS:
        raise InputError(f"search {name}: a table may have at most {MAX_EXITS} exits")
    taken = {re.sub(r"\W", "_", mode).lower() for mode in (name, *TAKEN_MODES)}
    for one in exits:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_ -]{0,31}", one.name):
            raise InputError(
                f"search {name}: an exit's name must be a letter and up to 31 more letters, "
                f"digits, spaces, _ or -, not {one.name!r}"
            )
        if (plain := re.sub(r"\W", "_", one.name).lower()) in taken:
            raise InputError(f"search {name}: another mode has the name {one.name!r} already")
        taken.add(plain)


def _check_start(name: str, table: Table) -> None:
    """Every search must have a legal vector."""
    if table.first.around in (BEST, KEPT):
        raise InputError(f"search {name}: the first step has no best or kept vector to be around")
    if anchor(table) is None:
        raise InputError(
            f"search {name}: a step of the first round must score its own centre, the offset (0, 0)"
        )


def _check_order(name: str, steps: list[Step]) -> None:
    """Every search must end."""
    # A move improves the best vector, which cannot go on for ever; any other loop can.
    unsettled = set(steps)
    while settled := {s for s in unsettled if not {s.stay, s.cheap} & unsettled}:
        unsettled -= settled
    if unsettled:
        raise InputError(f"search {name}: it can loop for ever without finding a better vector")
    for step in steps:
        later = step
        while not later.wait and isinstance(later.stay, Step):
            later = later.stay
            if later.around == LINE and later.line == step.line:
                raise InputError(f"search {name}: a line's best is needed before it is waited for")
