"""Searches as tables. The model and the RTL each have one engine that runs any of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mvcore_model.spec.search.patterns import CENTRE, Offset, Pattern
from mvcore_model.spec.values import plain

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


@dataclass(eq=False)
class Step:
    """One round, and what follows it. `None` ends the search, with the best vector so far.

    The next step is `cheap` if the best cost is at most `limit`; else `stay` if the best vector
    has not changed; else `moves[offset]` for the offset that won; else `move`.
    A step that does not `wait` goes straight on to `stay`, and shares that step's verdict.
    Under adaptive range, the round ends before the first offset whose radius is beyond it.
    Its candidates belong to a `line`, 0 or 1, whose best a later step can be centred on.
    """

    pattern: Pattern
    around: str = BEST
    wait: bool = True
    stay: "Step | None" = None
    move: "Step | None" = None
    moves: "Mapping[Offset, Step | None]" = field(default_factory=dict)
    limit: int = -1
    cheap: "Step | None" = None
    radii: Mapping[Offset, int] = field(default_factory=dict)
    line: int = 0

    def __post_init__(self) -> None:
        self.pattern = plain(self.pattern)


@dataclass(frozen=True)
class Table:
    """A search. With `skips_repeats` it runs under a budget and scores no candidate twice."""

    first: Step
    skips_repeats: bool = False


def step(offsets: Pattern, then: Step | None = None) -> Step:
    """Take the best of the centre and a pattern."""
    return Step(offsets, stay=then, move=then)


def descend(offsets: Pattern, then: Step | None = None) -> Step:
    """Step until the centre wins."""
    descent = Step(offsets, stay=then)
    descent.move = descent
    return descent


def from_origin(first: Step) -> Table:
    """Start at (0, 0), which is scored together with the first step."""
    opening = Step(**{**vars(first), "around": ORIGIN})
    return Table(Step(CENTRE, around=ORIGIN, wait=False, stay=opening))
