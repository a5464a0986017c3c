"""Each outcome in turn: its passes, its verdict, and what it leaves to later blocks."""

from typing import NamedTuple

from mvcore_model.config import QUARTERS
from mvcore_model.fast.address import address_of
from mvcore_model.fast.fractional.quarter.gradients import centre_of
from mvcore_model.fast.fractional.quarter.judge import (
    Context,
    Judge,
    adopt,
    charge,
    cheapest_split,
    rate_of,
    weigh,
)
from mvcore_model.fast.fractional.quarter.merges import (
    centres,
    crosses_edge,
    list_offers,
    surcharged,
)
from mvcore_model.fast.fractional.quarter.predictor import paint, predictor_of, skip_vector
from mvcore_model.fast.fractional.quarter.scorer import CANDIDATES, Scorer, energy, score, set_qp
from mvcore_model.fast.measures import error
from mvcore_model.fast.order import NO_KEY, Vector, cost_of, key_of, vector_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import position
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.coded import BIT, SKIP_MARGIN
from mvcore_model.spec.quarter import MIDDLE
from mvcore_model.spec.shares import CELLS, SPLITS
from mvcore_model.structs import Array
from mvcore_model.timing.record import Weighed

_QUARTERED = len(SPLITS) - 1


class Stage(NamedTuple):
    """The stage's parts, for one frame."""

    scorer: Scorer
    judge: Judge
    outcomes: Array[Outcome]
    splits: Splits
    costs: int  # of an outcome: by pass, candidate and cell


@compiled
def run(stage: Stage, first: int, end: int, record: Array[Weighed]) -> None:
    """Refine some outcomes. The record is flat. If it can hold them all, it keeps their costs, with
    the rate from the whole block's predictor."""
    stage_at, rated = address_of(stage), len(record) == (end - first) * stage.costs
    for number in range(first, end):
        costs = record[(number - first) * stage.costs % len(record) :][: stage.costs]
        predictor = _refine(stage_at, number, costs)
        for entry in costs[: stage.costs * rated]:
            entry.cost += rate_of(stage.judge, (int(entry.x), int(entry.y)), predictor)


@inner
def _refine(stage: Stage, number: int, costs: Array[Weighed]) -> Vector:
    """Gives the block's predictor."""
    scorer, judge = stage.scorer, stage.judge
    block, parts = stage.outcomes[number], stage.splits.parts[CELLS * number :][:CELLS]
    judge.rules.weight = BIT if scorer.measure.coded else block.weight
    set_qp(scorer, block.qp)
    predictor = int(block.predictor_x), int(block.predictor_y)
    skip = other = predictor
    if judge.rules.merges:
        list_offers(judge.merges, judge.cells, block)
        skip, other = centres(judge.merges)
    elif judge.rules.predicts:
        predictor = predictor_of(judge.cells, block)
        skip = skip_vector(judge.cells, block, predictor)

    cells = scorer.measure.cells
    one_pass = cells * CANDIDATES
    score(scorer, block, block, centre_of(scorer.window, block), costs)
    for part in parts:
        if part.w:
            score(scorer, block, part, centre_of(scorer.window, part), costs[one_pass:])
    own, inherited = costs[:one_pass], costs[one_pass * (1 + (cells > 1)) :]
    if judge.rules.skips:
        score(scorer, block, block, skip, inherited)
        _uncount_repeats(block, cells, (own, own), inherited[:one_pass])
    if judge.rules.merges:
        score(scorer, block, block, other, inherited[one_pass:])
        _uncount_repeats(block, cells, (own, inherited), inherited[one_pass:])

    kind = stage.splits.kinds[number] if len(parts) else 0
    weigh(judge, block, Context(cells, kind, predictor, skip), costs)
    if _choose(stage, number, inherited):
        for part in parts:
            _conclude(stage, part)
    else:
        _conclude(stage, block)
    return predictor


@inner
def _choose(stage: Stage, number: int, inherited: Array[Weighed]) -> bool:
    """Give a block its winners. Tells whether it is cut: that goes by the cost that it is left."""
    judge, block = stage.judge, stage.outcomes[number]
    parts, hevc = stage.splits.parts[CELLS * number :][:CELLS], judge.rules.merges
    (x, y), cost, split_cost = vector_of(judge.winners[0]), cost_of(judge.winners[0]), NO_KEY
    must_split = hevc and crosses_edge(judge.merges, block)
    if len(parts):
        kind, split_cost = cheapest_split(judge, _QUARTERED * must_split)
        stage.splits.kinds[number], stage.splits.charges[number] = kind, charge(judge, kind)
        adopt(judge, block, kind, parts)
    cost = split_cost + 1 if must_split else surcharged(cost) if hevc else cost
    block.winner, block.sad = key_of(cost, x, y), judge.measures[0]
    if not (must_split or (hevc and block.will_be_intra)):
        _try_skip(stage, block, min(split_cost, cost), inherited)
    return split_cost < cost_of(block.winner)


@inner
def _uncount_repeats(
    block: Outcome, cells: int, earlier: tuple[Array[Weighed], ...], later: Array[Weighed]
) -> None:
    """A vector that is in several of the whole block's squares is one point."""
    for at in range(0, len(later), cells):
        entry, repeats = later[at], False
        for square in earlier:
            middle = square[cells * MIDDLE]
            repeats |= abs(entry.x - middle.x) <= 1 and abs(entry.y - middle.y) <= 1
        block.points -= entry.legal and repeats and (entry.x | entry.y) % QUARTERS != 0


@inner
def _try_skip(stage: Stage, block: Outcome, to_beat: int, inherited: Array[Weighed]) -> None:
    """At the centre of each of these passes. A block that is skipped costs nothing, so no split
    beats it."""
    cells, best = stage.scorer.measure.cells, NO_KEY
    for first in range(cells * MIDDLE, len(inherited), cells * CANDIDATES):
        vector = x, y = int(inherited[first].x), int(inherited[first].y)
        if inherited[first].legal:
            cost = energy(stage.scorer, block, vector)
            cost += rate_of(stage.judge, vector, vector) * stage.judge.rules.merges
            if cost <= to_beat + SKIP_MARGIN and key_of(cost, x, y) < best:
                best = key_of(cost, x, y)
                block.skip, block.winner, block.sad = True, key_of(0, x, y), 0
                for entry in inherited[first : first + cells]:
                    block.sad += entry.cost


@inner
def _conclude(stage: Stage, result: Outcome) -> None:
    measure, window = stage.scorer.measure, stage.scorer.window
    if measure.aside:
        (x, y), corner = vector_of(result.winner), position(window, result.x, result.y)
        result.sad = error(window, measure.satd, corner, result.w, result.h, x, y)
    if stage.judge.rules.predicts:
        paint(stage.judge.cells, result)
