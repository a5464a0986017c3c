"""A round's members, and which of them are scored."""

from typing import NamedTuple, cast

import numpy as np

from mvcore_model.config import QUARTER_BITS, QUARTERS, Config
from mvcore_model.fast.integer.block import Limits, Shape, legal
from mvcore_model.fast.integer.selector.scoring import describe
from mvcore_model.fast.order import Vector
from mvcore_model.fast.simd import assign
from mvcore_model.host.jit import inline, inner
from mvcore_model.search.plan import Plan
from mvcore_model.spec.jobs import Kind
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Job, Wait


class Member(Struct):
    """As in `search.plan`, but in quarter pixels."""

    x: int
    y: int
    label: int
    radius: int


class Patterns(NamedTuple):
    members: Array[Member]  # of all, in a row
    starts: np.ndarray  # where each pattern starts, and the last one ends


class Rules(Struct):
    budgeted: bool
    budget: int
    skips_repeats: bool
    kind: int  # of a candidate's first job
    eliminates: bool  # then that job has one beat


class Tally(Struct):
    """Of one search."""

    number: int = 0  # of the search, so that `seen` is never cleared
    points: int = 0
    budget: int = 0  # that is left
    spent: bool = False  # whether the budget has cut a round


class Screen(NamedTuple):
    rules: Rules
    tally: Tally
    patterns: Patterns
    seen: np.ndarray  # for each integer vector, the number of the last search that scored it


def _patterns(plan: Plan) -> Patterns:
    patterns = plan.patterns
    members = [
        (QUARTERS * x, QUARTERS * y, label, QUARTERS * radius)
        for pattern in patterns
        for x, y, label, radius in pattern
    ]
    return Patterns(
        cast(Array[Member], np.array(members, Member.dtype)),
        np.cumsum([0, *map(len, patterns)], dtype=np.int64),
    )


def new_screen(config: Config, budget: int) -> Screen:
    rules = Rules(
        budgeted=config.budgeted,
        budget=budget,
        skips_repeats=config.plan.skips_repeats,
        kind=Kind.BOUND if config.eliminate == "sums" else Kind.MATCH,
        eliminates=config.eliminate != "none",
    )
    seen = np.zeros((2 * config.range_y + 1, 2 * config.range + 1), np.int64)
    return Screen(rules, Tally(), _patterns(config.plan), seen)


@inline
def restart(screen: Screen) -> None:
    """Forget the search before."""
    tally = screen.tally
    tally.number, tally.points = tally.number + 1, 0
    tally.budget, tally.spent = screen.rules.budget, False


@inner
def post_area(screen: Screen, shape: Shape, limits: Limits, jobs: Array[Job]) -> int:
    """Write a job for every legal vector, and give their number. They need no screening, and
    include all that came before."""
    rules, first, count = screen.rules, jobs[0], 0
    first.x, first.y, first.label, first.cost = limits.left, limits.top, 0, 0
    describe(first, rules.kind, Wait.PATTERN.value, 0, 1 if rules.eliminates else shape.beats)
    left, across = limits.left, (limits.right - limits.left) // QUARTERS + 1
    for y in range(limits.top, limits.bottom + 1, QUARTERS):
        for index, job in enumerate(jobs[count : count + across]):
            assign(job, first)
            job.x, job.y = left + QUARTERS * index, y
        count += across
    screen.tally.points = count
    return count


@inline
def post_pattern(
    screen: Screen, shape: Shape, limits: Limits, pattern: int, centre: Vector, jobs: Array[Job]
) -> int:
    """Write a job for each member of a pattern around an integer vector, and give their number.
    Those that are illegal, repeated or beyond the budget are skipped."""
    rules, tally, seen, patterns = screen.rules, screen.tally, screen.seen, screen.patterns
    kind, end, count = rules.kind, 1 if rules.eliminates else shape.beats, 0
    for member in patterns.members[patterns.starts[pattern] : patterns.starts[pattern + 1]]:
        if member.radius > limits.radius:
            break
        job, x, y = jobs[count], centre[0] + member.x, centre[1] + member.y
        scored, count = legal(limits, x, y) and _admit(rules, tally, seen, x, y), count + 1
        job.x, job.y, job.label, job.cost = x, y, member.label, 0
        describe(job, kind if scored else Kind.SKIP.value, Wait.PATTERN.value, 0, end)
    return count


@inline
def _admit(rules: Rules, tally: Tally, seen: np.ndarray, x: int, y: int) -> bool:
    """Whether a legal vector is scored. If so, it is counted."""
    top, left = seen.shape[0] >> 1, seen.shape[1] >> 1
    at = np.uint64((y >> QUARTER_BITS) + top), np.uint64((x >> QUARTER_BITS) + left)
    new = seen[at] != tally.number
    if rules.budgeted:
        if rules.skips_repeats and not new:
            return False
        if tally.budget == 0:
            tally.spent = True
            return False
        tally.budget -= 1
    seen[at], tally.points = tally.number, tally.points + new
    return True
