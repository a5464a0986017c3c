"""The selector on its own, against `reference.selector`."""

from functools import partial

import numpy as np
import pytest

from mvcore.reference import decide, elimination, interpolator, sad_array, selector, window
from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.settings import Settings, widths
from mvcore_rtl.integer.selector import Selector
from rtl.bench import Bench
from verification.scenes import patchwork, pixels, repeating

SELECTORS = {
    "two tags": Config(),
    "budget and repeats": Config(search="predictive", range=4, lanes=8, rate_cost=True),
    "staged": Config(search="hexagon", range=4, eliminate="staged", border="inside"),
    "sums": Config(search="three-step", lanes=8, eliminate="sums", rate_cost=True),
    "variance": Config(lanes=8, metric="variance", rate_cost=True),
    "four slots": Config(lanes=16, overlap=4, rate_cost=True, border="inside", decision="tm5"),
}
BOX = Box(16, 16, 16, 16)


class Array:
    """In the place of the window, the SAD array and the bounds: answers each job with the
    reference's sums, as late as they do. `searches` has each slot's reference selector."""

    def __init__(self, config, stage, bench):
        self.config, self.stage, self.bench = config, stage, bench
        self.searches, self.work = [], []

    async def run(self, context):
        stage, latency, due, offsets = self.stage, Latency(self.config), {}, {}
        watched = self.bench.clock, stage.beats.valid, stage.beats.p, stage.offsets.p
        async for _, _, clock, valid, beat, offsets[clock] in context.tick().sample(*watched):
            if valid:
                leaves = clock + latency.sums
                if beat.first:
                    indices, offset_clock = [], leaves - 1
                indices.append(beat.cell.index)
                if beat.last:
                    due[leaves] = beat.task, indices, offset_clock
            scored = bound = None
            if job := due.pop(clock + 1, None):
                scored, bound = self._answer(job[0], job[1], offsets[job[2]])
            self.bench.offer(context, stage.sums, scored)
            self.bench.offer(context, stage.bounds, bound)

    def _answer(self, task, indices, offset):
        config, slot = self.config, task.note.slot
        scored = {name: task[name] for name in ("kind", "vector", "note")}
        search, vector = self.searches[slot], _vector(task.vector)
        if task.kind == Kind.SKIP:
            return scored, None
        if task.kind == Kind.BOUND:
            self.work[slot] += BOUND_WORK
            return scored, elimination.quadrant_bound(search.block, search.read(vector))
        values = search.block if task.kind == Kind.LOAD else search.read(vector) - search.block
        values = sad_array.beats(values, config.lanes)[indices]
        self.work[slot] += values.size * (task.kind == Kind.MATCH)
        sad = int(abs(values).sum())
        sums = {"sad": task.base.sad + sad}
        if config.moments:
            sums |= {"total": int(values.sum()), "squares": int((values**2).sum())}
        return scored | {
            "sums": sums,
            "cost": offset + sad if config.rate_cost else sums["sad"],
        }, None


def _vector(payload):
    return Vector(payload.x, payload.y)


def checkered(random, size, reach):
    """Light and dark change places, so all vectors of an odd length tie."""
    light = np.indices(size).sum(axis=0) % 2
    return pixels(9 * light), pixels(9 - 9 * light)


def any_search(config, settings, random):
    """The reference selector of a random block, and the context that its rounds carry."""
    reach, scene = (
        config.range,
        random.choice([patchwork, patchwork, checkered, checkered, repeating]),
    )
    current, reference = (window.planes(config, one) for one in scene(random, (48, 48), reach))
    x, y = random.integers(-reach, reach + 1, 2).tolist()
    context = {"predictor": {"x": x, "y": y}} if config.predicts else {}
    left = right = top = bottom = reach
    if config.border == "inside":
        left, right, top, bottom = random.choice([0, 1, reach, reach], 4).tolist()
        context["limits"] = {"low": {"x": -left, "y": -top}, "high": {"x": right, "y": bottom}}
    block, read = window.read(current, BOX), partial(interpolator.candidate, reference, BOX)
    limits = selector.Limits(-left, right, -top, bottom)
    return selector.Selector(config, settings, block, read, limits, Vector(x, y)), context


def any_turn(config, random, search, opening):
    """Rounds of which only the last is reported, played on the reference. They may lie anywhere,
    but a search opens on (0, 0), which is always legal."""
    plan, tag = config.plan, int(random.integers(config.plan.tags))
    for report in [0] * random.choice([0, 0, 1, 2]) + [1]:
        pattern = 0 if opening else int(random.integers(len(plan.patterns)))
        reach = 0 if opening else random.choice([0, 1, config.range])
        x, y = random.integers(-reach, reach + 1, 2).tolist()
        search.play(Vector(x, y), [member[:2] for member in plan.patterns[pattern]], tag)
        yield {"centre": {"x": x, "y": y}, "pattern": pattern, "tag": tag, "report": report}


def check_winner(winner, search, tag):
    key = search.winners[tag]
    assert winner.found == (key != selector.NO_WINNER)
    assert winner.spent == search.cut_short
    if winner.found:
        assert (winner.vector.x, winner.vector.y, winner.cost) == (key.x, key.y, key.cost)


def check_leaders(config, leaders, search):
    best = leaders.by_cost
    assert (_vector(best.vector), best.cost) == (search.best.vector, search.best.cost)
    assert best.sums.sad == sad_array.sad(search.block, search.read(search.best.vector), 1)
    variances = {one: decide.variance(search.block - search.read(one)) for one in search.scored}
    if config.moments:
        assert leaders.own_variance == decide.variance(search.block)
        assert leaders.variance == variances[search.best.vector]
    if config.metric == "variance":
        lowest = decide.variance_vector(variances, None, max(variances.values()))
        assert _vector(leaders.by_variance.vector) == lowest
        assert leaders.by_variance.cost == variances[lowest]


@pytest.mark.parametrize("name", SELECTORS)
def test_any_rounds_give_the_references_winners_for_the_same_work(name):
    config, random = SELECTORS[name], np.random.default_rng(0)
    stage = Selector(config)
    bench, slots, cut_short = Bench(stage), range(config.overlap), set()
    array = Array(config, stage, bench)
    bench.beside(array.run)

    async def play(context, turns, carried):
        for slot, rounds in enumerate(turns):
            for one in rounds:
                await bench.send(context, stage.rounds[slot], one | carried[slot] | {"slot": slot})
        for slot, rounds in enumerate(turns):
            winner = stage.winners[slot][tag := rounds[-1]["tag"]]
            (standing,) = await context.tick().sample(winner.p).until(winner.valid)
            check_winner(standing, array.searches[slot], tag)

    async def tile(context, settings):
        context.set(stage.settings, {name: getattr(settings, name) for name in widths(config)})
        searches, carried = zip(*(any_search(config, settings, random) for _ in slots), strict=True)
        array.searches, array.work = searches, [0] * len(slots)
        for slot in slots:
            await bench.send(context, stage.loads, {"slot": slot, "ends_batch": slot == slots[-1]})
        for turn in range(4):
            turns = [list(any_turn(config, random, search, turn == 0)) for search in searches]
            await play(context, turns, carried)
        for leaders, search in zip(stage.leaders, searches, strict=True):
            (standing,) = await context.tick().sample(leaders.p).until(leaders.valid)
            check_leaders(config, standing, search)
            cut_short.add(search.cut_short)
        assert array.work == [search.work for search in searches]

    async def tiles(context):
        for _ in range(8 // len(slots)):
            chosen = {
                "lambda_": [0, 4, 255] * config.rate_cost,
                "budget": [5, 99] * config.budgeted,
            }
            await tile(
                context, Settings(**{n: int(random.choice(v)) for n, v in chosen.items() if v})
            )

    bench.run(tiles)
    assert cut_short == {False, config.budgeted}
