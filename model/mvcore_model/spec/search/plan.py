"""A search as the other stages see it: its patterns, tags, states and modes, all numbered."""

from dataclasses import dataclass
from typing import NamedTuple

from mvcore_model.errors import InputError
from mvcore_model.spec.search.patterns import SQUARE
from mvcore_model.spec.search.table import BEST, KEPT, NEIGHBOURS, ORIGIN, PREDICTOR, Step, Table

MAX_STEPS = 200
MAX_OFFSET = 128
MAX_LIMIT = 2**16 - 1

# The mode of a block whose search ran out of budget. It is the last of every plan's modes.
CUT = "budget"


class Member(NamedTuple):
    """A candidate of a pattern. If it wins, its label tells the search so; 0 means no change."""

    x: int
    y: int
    label: int = 0
    radius: int = 0


class Row(NamedTuple):
    """A step of a table. Steps are named by their state; the one after the last is the end."""

    pattern: int
    around: str
    wait: bool
    limit: int
    cheap: int
    following: tuple[int, ...]  # by the winner's label


@dataclass(frozen=True)
class Plan:
    """`states` has the states in which a round was just asked for: state 0, idle, comes before
    them, and `done` after."""

    engine: str
    patterns: tuple[tuple[Member, ...], ...]
    states: tuple[str, ...]
    modes: tuple[str, ...]
    tags: int = 1
    neighbours: tuple[str, ...] = ()
    skips_repeats: bool = False
    rows: tuple[Row, ...] = ()

    @property
    def done(self) -> int:
        return len(self.states) + 1

    @property
    def needs_budget(self) -> bool:
        return self.skips_repeats

    def scaled(self, fraction: int) -> list[list[Member]]:
        """The patterns with so many bits below the point, and then a square for each bit."""
        patterns = [
            [one._replace(x=one.x << fraction, y=one.y << fraction) for one in members]
            for members in self.patterns
        ]
        bits = reversed(range(fraction))
        return patterns + [[Member(x << bit, y << bit) for x, y in SQUARE] for bit in bits]

    def centres_on(self, source: str) -> bool:
        return any(row.around == source for row in self.rows)

    @property
    def turns(self) -> list[set[int]] | None:
        """A turn is the rounds up to one that waits. For each turn of a table, the states that it
        may open with; None if the table loops."""
        turns: list[set[int]] = []
        states = {1} if self.rows else set()
        while states and len(turns) <= len(self.rows):
            turns.append(states)
            rows = [self.chain(state)[-1] for state in states]
            states = {state for row in rows for state in (*row.following, row.cheap)} - {self.done}
        return None if states else turns

    def chain(self, state: int) -> list[Row]:
        """The steps from a state on, up to the first that waits."""
        row = self.rows[state - 1]
        return [row] if row.wait else [row, *self.chain(row.following[0])]

    @property
    def labels(self) -> int:
        return 1 + max(member.label for members in self.patterns for member in members)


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
        wait, limit = bool(step.wait), int(step.limit)
        rows.append(Row(index, step.around, wait, limit, state[step.cheap], following_states))
    return Plan(
        engine="table",
        patterns=tuple(patterns),
        states=tuple(f"step {index + 1}" for index in range(len(steps))),
        modes=(name, CUT),
        neighbours=tuple(name for name in NEIGHBOURS if any(s.around == name for s in steps)),
        skips_repeats=bool(table.skips_repeats),
        rows=tuple(rows),
    )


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
    if step.around not in (BEST, ORIGIN, KEPT, PREDICTOR, *NEIGHBOURS):
        raise InputError(f"search {name}: a step is centred on {step.around!r}, which is unknown")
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
