"""The decide stage on its own, against `reference.decide`."""

import numpy as np
import pytest

from mvcore.reference import decide, walker
from mvcore_model.config import Config
from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.spec.parts import GRAIN, parts
from mvcore_model.spec.settings import Settings, widths
from mvcore_rtl.decide import decide_for
from mvcore_rtl.layouts import layouts
from rtl.bench import Bench
from verification.edges import DECISIONS


def verdicts(config, groups, stalls):
    """What the stage gives for groups of settings, outcomes, and the number of verdicts due."""
    stage = decide_for(config)
    bench = Bench(stage, stalls)
    given = bench.sink(stage.o)

    async def send(context):
        due = 0
        for settings, outcomes, count in groups:
            context.set(stage.settings, {name: getattr(settings, name) for name in widths(config)})
            for outcome in outcomes:
                await bench.send(context, stage.i, outcome)
            due += count
            while len(given) < due:
                await context.tick()
        await context.tick().repeat(20)  # for any verdict too many

    bench.run(send)
    return list(given.values())


def leader(vector, difference, cost):
    sums = {"sad": int(abs(difference).sum()), "squares": int((difference**2).sum())}
    return {"vector": vector._asdict(), "sums": sums, "cost": cost}


def block_case(config, settings, block, matches, column):
    """The outcome of a block whose SAD vector is the first of `matches`, and its verdict."""
    variances = {vector: decide.variance(block - match) for vector, match in matches.items()}
    chosen, other = matches
    leaders = {"by_cost": leader(chosen, block - matches[chosen], 0)}
    leaders |= {"variance": variances[chosen], "own_variance": decide.variance(block)}
    if config.metric == "variance":
        lowest = decide.variance_vector(variances, other, max(variances.values()))
        leaders["by_variance"] = leader(lowest, block - matches[lowest], variances[lowest])
        chosen = decide.variance_vector(variances, chosen, settings.spread_threshold)
    intra = decide.is_intra(config.decision, block, matches[chosen], settings.intra_bias)
    outcome = {"position": {"column": column}, "mode": column % 5, "leaders": leaders}
    return outcome, (column, column % 5, *chosen, abs(block - matches[chosen]).sum(), intra)


def block_groups(config, random):
    """Random blocks, at and just over the variance threshold, and then each edge of intra."""
    for number in range(12):
        blocks = []
        for _ in range(3):
            block = random.integers(0, random.choice([8, 30, 200]), (16, 16))
            errors = (random.integers(0, random.choice([2, 12, 50]), (16, 16)) for _ in "ab")
            vectors = (Vector(sign * int(random.integers(1, 8)), -sign) for sign in (1, -1))
            blocks.append((block, {v: block + e for v, e in zip(vectors, errors, strict=True)}))
        block, matches = blocks[0]
        lowest = min(decide.variance(block - match) for match in matches.values())
        chosen = {"spread_threshold": lowest - number % 2} if config.metric == "variance" else {}
        if config.decision == "variance":
            chosen["intra_bias"] = int(random.choice([0, 0, 9000, 2**24 - 1]))
        yield Settings(**chosen), blocks
    for frames, bias, _ in DECISIONS[config.decision].values():
        block, match = np.array(frames, int)
        yield Settings(intra_bias=bias), [(block, {ZERO: match, Vector(1, 0): match})]


@pytest.mark.parametrize("metric", ["sad", "variance"])
@pytest.mark.parametrize("decision", ["none", "tm5", "variance"])
def test_a_block_gets_the_references_vector_and_intra_flag(metric, decision):
    config, groups, expected = Config(metric=metric, decision=decision), [], []
    for settings, blocks in block_groups(config, np.random.default_rng(0)):
        cases = [
            block_case(config, settings, *one, len(expected) + n) for n, one in enumerate(blocks)
        ]
        groups.append((settings, [outcome for outcome, _ in cases], len(cases)))
        expected += [verdict for _, verdict in cases]
    given = [(one.position.column, one.verdict) for one in verdicts(config, groups, 0.5)]
    assert [(at, v.mode, v.vector.x, v.vector.y, v.sad, v.intra) for at, v in given] == expected
    assert {verdict[-1] for verdict in expected} == {False, decision != "none"}


def tree_case(config, random, settings, scale):
    """A tree block's outcomes, and the parts of its cheapest tiling. A part costs its area times
    `scale` times one of a few numbers, so that tilings often tie."""

    def search(part):
        cost = int(random.choice([1, 2, 2, 3, 3, 3])) * part.box.w * part.box.h * scale
        vector, sad = Vector(*random.integers(-7, 8, 2).tolist()), int(random.integers(cost + 1))
        tiling = decide.Choice(cost, [decide.Result(part.box, vector, sad, "")])
        return walker.Searched(tiling, vector, cost, 0, 0)

    side, outcomes = config.block, []
    walk = walker.walk(config, settings, (side, side), search, Box(0, 0, side, side), ZERO)
    for part, searched in zip(parts(config), walk.searches, strict=True):
        cost, (result,) = searched.tiling
        top = part.depth + 1 - part.closes if part.closes else 0
        best = {"vector": result.vector._asdict(), "sums": {"sad": result.sad}, "cost": cost}
        outcomes.append(
            {
                "unit": {"depth": part.depth, "cut": part.cut, "top": top},
                "rectangle": {name: at // GRAIN for name, at in result.box._asdict().items()},
                "leaders": {"by_cost": best},
            }
        )
    return outcomes, walk.tiling.parts


@pytest.mark.parametrize(
    ("block", "partitions", "trees"), [(16, "symmetric", 40), (32, "all", 12), (64, "all", 4)]
)
def test_a_tree_block_gets_the_references_tiling(block, partitions, trees):
    config = Config(search="diamond", block=block, partitions=partitions)
    random, groups, expected = np.random.default_rng(0), [], []
    largest = (1 << layouts(config).cost.width) // (3 * block**2)
    for number in range(trees // 2):
        charge, scale = [(0, 1), (2**16 - 1, largest), (64, 1), (63, 1), (0, largest)][number % 5]
        settings = Settings(split_cost=charge, width=block, height=block)
        cases = [tree_case(config, random, settings, scale) for _ in range(2)]
        outcomes = [outcome for searched, _ in cases for outcome in searched]
        groups.append((settings, outcomes, sum(len(tiling) for _, tiling in cases)))
        for _, tiling in cases:
            expected += [(*one.box, *one.vector, one.sad, one is tiling[-1]) for one in tiling]

    def described(one):
        box = (one.verdict.rectangle[name] * GRAIN for name in "xywh")
        vector = one.verdict.vector
        return *box, vector.x, vector.y, one.verdict.sad, one.position.ends_batch

    assert list(map(described, verdicts(config, groups, 0.5))) == expected
    assert len({one[2:4] for one in expected}) >= 4
