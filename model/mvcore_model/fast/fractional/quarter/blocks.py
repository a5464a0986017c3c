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
from mvcore_model.fast.fractional.quarter.merges import forecasts, list_offers, merge_index
from mvcore_model.fast.fractional.quarter.predictor import paint, predictor_of, skip_vector
from mvcore_model.fast.fractional.quarter.scorer import CANDIDATES, Scorer, energy, score, set_qp
from mvcore_model.fast.measures import error
from mvcore_model.fast.order import NO_KEY, Vector, cost_of, key_of, vector_of
from mvcore_model.fast.outcome import Outcome, Splits
from mvcore_model.fast.window import position
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.coded import BIT, SKIP_MARGIN
from mvcore_model.spec.hevc import MERGE_CANDIDATES
from mvcore_model.spec.merges import LAG
from mvcore_model.spec.quarter import MIDDLE
from mvcore_model.spec.shares import CELLS
from mvcore_model.structs import Array
from mvcore_model.timing.record import Weighed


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
        skip, other = forecasts(judge.merges, stage.outcomes, number)
    elif judge.rules.predicts:
        predictor = predictor_of(judge.cells, block)
        skip = skip_vector(judge.cells, block, predictor)

    cells = scorer.measure.cells
    one_pass = cells * CANDIDATES
    score(scorer, block, block, centre_of(scorer.window, block), costs)
    for part in parts:
        if part.w:
            score(scorer, block, part, centre_of(scorer.window, part), costs[one_pass:])
    own = second = costs[:one_pass]
    if judge.rules.merges:
        second = costs[-2 * one_pass : -one_pass]
        score(scorer, block, block, other, second)
        _uncount_repeats(block, cells, (own, own), second)
    if judge.rules.skips:
        score(scorer, block, block, skip, costs[-one_pass:])
        _uncount_repeats(block, cells, (own, second), costs[-one_pass:])

    kind = stage.splits.kinds[number] if len(parts) else 0
    weigh(judge, block, Context(cells, kind, predictor, skip), costs)
    block.winner, block.sad, split_cost = judge.winners[0], judge.measures[0], NO_KEY
    if len(parts):
        kind, split_cost = cheapest_split(judge)
        stage.splits.kinds[number], stage.splits.charges[number] = kind, charge(judge, kind)
        adopt(judge, block, kind, parts)
    may_skip = judge.rules.skips
    if judge.rules.merges:
        may_skip = not block.will_be_intra and merge_index(judge.merges, skip) < MERGE_CANDIDATES
    if may_skip:
        to_beat = min(split_cost, cost_of(block.winner))
        _try_skip(scorer, block, to_beat, costs[-one_pass:][cells * MIDDLE :][:cells])

    if split_cost < cost_of(block.winner):
        for part in parts:
            _conclude(stage, number, part)
    else:
        _conclude(stage, number, block)
    return predictor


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
def _try_skip(scorer: Scorer, block: Outcome, to_beat: int, at_skip: Array[Weighed]) -> None:
    """A block that is skipped costs nothing, so no split beats it."""
    x, y = int(at_skip[0].x), int(at_skip[0].y)
    if at_skip[0].legal and energy(scorer, block, (x, y)) <= to_beat + SKIP_MARGIN:
        block.skip, block.winner, block.sad = True, key_of(0, x, y), 0
        for entry in at_skip:
            block.sad += entry.cost


@inner
def _conclude(stage: Stage, number: int, result: Outcome) -> None:
    measure, window = stage.scorer.measure, stage.scorer.window
    if measure.aside:
        (x, y), corner = vector_of(result.winner), position(window, result.x, result.y)
        result.sad = error(window, measure.satd, corner, result.w, result.h, x, y)
    if stage.judge.rules.predicts:
        paint(stage.judge.cells, result)
    if result.w:
        stage.judge.merges.recent[number % LAG] = result.winner
