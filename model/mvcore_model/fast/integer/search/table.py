"""The engine that runs any search that is a table."""

from enum import IntEnum
from typing import NamedTuple, cast

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.integer.block import Hints, legal
from mvcore_model.fast.integer.selector.rounds import Selector, ask, winner
from mvcore_model.fast.order import NO_KEY, cost_of, vector_of
from mvcore_model.host.jit import inline, inner
from mvcore_model.search.table import FACTOR_BITS, MAX_LIMIT, NEIGHBOURS, SEEDS, Limit
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array, Struct


class Source(IntEnum):
    """Where a step is centred, as in `search.table`."""

    BEST = 0
    ORIGIN = 1
    KEPT = 2
    PREDICTOR = 3
    NEIGHBOUR = 4
    SEED = 5
    LINE = 6


class TableRow(Struct):
    """As `search.plan.Row`."""

    pattern: int
    radius: int  # of its first member, in quarter pixels
    source: int
    right: int  # from the block to the neighbour
    down: int
    seed: int
    line: int
    wait: bool
    guarded: bool
    cheap: int
    costs: int  # a bit for each of `Hints.costs` that the limit follows
    factor: int
    plus: int
    at_most: int  # -1 for a step with no limit


class Table(NamedTuple):
    """The steps are states 1, 2 and so on. The numbers after the last are the ends."""

    steps: Array[TableRow]
    following: np.ndarray  # for each step, the next state by the winner's label
    shift: int  # limits are compared with a cost >> this


def table_of(config: Config, settings: Settings) -> Table:
    plan, steps = config.plan, []
    following = np.zeros((len(plan.rows), plan.labels), np.int64)
    for row, states in zip(plan.rows, following, strict=True):
        radius = QUARTERS * plan.patterns[row.pattern][0].radius
        ask = row.pattern, radius, *_centre(row.around), row.tag, row.wait, row.guarded
        steps.append((*ask, row.cheap, *_limit(row.limit, settings)))
        states[: len(row.following)] = row.following
    return Table(
        cast(Array[TableRow], np.array(steps, TableRow.dtype)), following, config.threshold_shift
    )


def _centre(around: str) -> tuple[Source, int, int, int]:
    """The fields of a step from `source` to `seed`."""
    if around in NEIGHBOURS:
        return Source.NEIGHBOUR, *NEIGHBOURS[around], 0
    if around in SEEDS:
        return Source.SEED, 0, 0, SEEDS.index(around)
    return Source[around.upper()], 0, 0, 0


def _limit(limit: Limit | None, settings: Settings) -> tuple[int, int, int, int]:
    """The fields of a step from `costs` to `at_most`."""
    if limit is None:
        return 0, 0, 0, -1
    places = {3 * (1 + down) + 1 + right for right, down in map(NEIGHBOURS.__getitem__, limit.of)}
    plus = getattr(settings, limit.plus) if isinstance(limit.plus, str) else limit.plus
    return sum(1 << place for place in places), limit.factor, plus, limit.at_most


@inline
def _value(step: TableRow, hints: Hints, shift: int) -> int:
    """Of a step's limit."""
    lowest = MAX_LIMIT
    for place in range(len(hints.costs) if step.costs else 0):
        if step.costs >> place & 1:
            lowest = min(lowest, hints.costs[place] >> shift)
    product = 0 if lowest == MAX_LIMIT else lowest * step.factor >> FACTOR_BITS
    return min(product + step.plus, step.at_most)


@inner
def follow(selector: Selector, hints: Hints, table: Table) -> int:
    """Take a table's steps, from the first to an end, and give its mode."""
    state, centre = 1, (0, 0)
    best = selector.standings[0].best  # of both lines; so far the hint's, if there is one
    while state <= len(table.steps) and not selector.progress.ended:
        step, label = table.steps[state - 1], 0
        standing = selector.standings[step.line]
        # A step wholly beyond the adaptive range cannot move the best, and is passed over.
        if step.radius <= selector.limits.radius:
            if step.source == Source.BEST.value:
                centre = vector_of(best)
            elif step.source == Source.LINE.value:
                centre = (0, 0) if standing.best == NO_KEY else vector_of(standing.best)
            elif step.source == Source.ORIGIN.value:
                centre = 0, 0
            elif step.source == Source.PREDICTOR.value:
                centre = hints.predictor
            elif step.source == Source.NEIGHBOUR.value:
                centre = hints.neighbours[1 + step.down][1 + step.right]
            elif step.source == Source.SEED.value:
                centre = hints.seeds[step.seed].x, hints.seeds[step.seed].y
            if step.guarded and not legal(selector.limits, centre[0], centre[1]):
                centre = 0, 0
            ask(selector, state, step.line, step.pattern, centre, step.wait)
            if standing.best < best:
                best, label = standing.best, standing.label
            if step.wait:
                best = min(best, winner(selector, step.line))
                if cost_of(best) >> table.shift <= _value(step, hints, table.shift):
                    state = step.cheap
                    continue
        state = table.following[state - 1, label]
    return max(state - len(table.steps) - 1, 0)
