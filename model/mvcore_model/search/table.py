"""Searches as tables. The model and the RTL each have one engine that runs any of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mvcore_model.search.patterns import CENTRE, Offset, Pattern
from mvcore_model.values import make_plain, plain

# Where a step may be centred.
BEST = "best"  # the best vector so far
LINE = "line"  # the best of the step's own line of search; (0, 0) while that has none
ORIGIN = "origin"  # (0, 0)
KEPT = "kept"  # the centre of the step before
PREDICTOR = "predictor"  # the vector that the rate cost counts from
# The vector of the block at an offset (x, y). One that is not yet done gives the last frame's.
NEIGHBOURS: dict[str, Offset] = {
    "left": (-1, 0),
    "top": (0, -1),
    "top_right": (1, -1),
    "top_left": (-1, -1),
    "same": (0, 0),
    "right": (1, 0),
    "below": (0, 1),
    "below_right": (1, 1),
    "below_left": (-1, 1),
}
MEDIAN = ("left", "top", "top_right")  # of these is the predictor
# The coarse stage's best vectors for the block, one for each class of (x, y) modulo 8.
SEEDS = ("seed_0_0", "seed_4_0", "seed_0_4", "seed_4_4")

# How many lines of search a table can keep apart.
LINES = 2


# The run-time settings that a limit can be.
LIMIT_SETTINGS = ("l1", "l2", "l3", "l4")
MAX_LIMIT = 2**16 - 1
FACTOR_BITS = 4  # below the point of a limit's factor


@dataclass(frozen=True)
class Exit:
    """Ends the search, with the best vector so far. Its name is the block's mode."""

    name: str


@dataclass(frozen=True, kw_only=True)
class Limit:
    """`times` the lowest final cost `of` some neighbours, rounded down, `plus` a number or one of
    `LIMIT_SETTINGS`, and `at_most` so much.

    `times` is rounded to sixteenths. A neighbour that is missing, or that cost `MAX_LIMIT` or more,
    does not count. If none does, the product is 0.
    """

    of: tuple[str, ...] = ()
    times: float = 1
    plus: int | str = 0
    at_most: int = MAX_LIMIT

    def __post_init__(self) -> None:
        make_plain(self)
        if isinstance(self.of, str):
            object.__setattr__(self, "of", (self.of,))

    @property
    def factor(self) -> int:
        """`times`, in sixteenths."""
        return round(self.times * (1 << FACTOR_BITS))

    @property
    def fixed(self) -> int | None:
        """Its value, if that never changes."""
        return None if self.of or isinstance(self.plus, str) else min(self.plus, self.at_most)


@dataclass(eq=False)
class Step:
    """One round, and what follows it. `None` ends the search as an `Exit` does, under the search's
    own name.

    The next step is `cheap` if the best cost is at most `limit`; else `stay` if the best vector
    has not changed; else `moves[offset]` for the offset that won; else `move`.
    A step that does not `wait` goes straight on to `stay`, and shares that step's verdict.
    Under adaptive range, the round ends before the first offset whose radius is beyond it.
    Its candidates belong to a `line`, 0 or 1, whose best a later step can be centred on.
    """

    pattern: Pattern
    around: str = BEST
    wait: bool = True
    stay: "Next" = None
    move: "Next" = None
    moves: "Mapping[Offset, Next]" = field(default_factory=dict)
    limit: int | str | Limit = -1
    cheap: "Next" = None
    radii: Mapping[Offset, int] = field(default_factory=dict)
    line: int = 0

    def __post_init__(self) -> None:
        self.pattern, self.limit = plain(self.pattern), plain(self.limit)

    @property
    def ways(self) -> "tuple[Next, ...]":
        """All that can follow."""
        return self.stay, self.move, self.cheap, *self.moves.values()

    @property
    def cheap_limit(self) -> Limit | None:
        """`limit` in its general form, if there is one."""
        if isinstance(self.limit, Limit):
            return self.limit
        if isinstance(self.limit, str):
            return Limit(plus=self.limit)
        return None if self.limit == -1 else Limit(plus=int(self.limit))


Next = Step | Exit | None


@dataclass(frozen=True)
class Table:
    """A search. With `skips_repeats` it runs under a budget and scores no candidate twice."""

    first: Step
    skips_repeats: bool = False


def steps_of(table: Table) -> list[Step]:
    """Each step once, the nearest to the first step first."""
    steps, seen = [table.first], {table.first}
    for step in steps:
        for way in step.ways:
            if isinstance(way, Step) and way not in seen:
                steps.append(way)
                seen.add(way)
    return steps


def first_round(table: Table) -> list[Step]:
    """The steps up to the first that waits."""
    steps = [table.first]
    while not steps[-1].wait and isinstance(following := steps[-1].stay, Step):
        steps.append(following)
    return steps


def anchor(table: Table) -> Step | None:
    """The step that makes sure of a legal vector: one of the first round that scores its centre.
    Where that centre is illegal, (0, 0) takes its place."""
    centred = [step for step in first_round(table) if (0, 0) in step.pattern]
    return min(centred, key=lambda step: step.around != ORIGIN, default=None)


def step(offsets: Pattern, then: Next = None) -> Step:
    """Take the best of the centre and a pattern."""
    return Step(offsets, stay=then, move=then)


def descend(offsets: Pattern, then: Next = None) -> Step:
    """Step until the centre wins."""
    descent = Step(offsets, stay=then)
    descent.move = descent
    return descent


def from_origin(first: Step) -> Table:
    """Start at (0, 0), which is scored together with the first step."""
    opening = Step(**{**vars(first), "around": ORIGIN})
    return Table(Step(CENTRE, around=ORIGIN, wait=False, stay=opening))
