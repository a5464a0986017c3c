"""Thousands of blocks for each stage, in the C++ harness. They reach what the shorter runs
of `test_core.py` do not: every width and height, a full ring, long histories, and near ties."""

from collections import Counter
from contextlib import closing
from itertools import islice, product

import numpy as np
import pytest

from mvcore_cosim.engine import Rtl
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings
from simulation import engines_agree
from verification import scenes, soak, tipping
from verification.cores import AT_LENGTH, CORES
from verification.pauses import Pauses
from verification.soak import agreed

CLOCKS, TILES = 250_000, 100  # at least, for each of these
WORLDS = (
    (Memory(), Stalls()),
    (Memory(2, 2, 0, 3), Stalls(0.5, 1)),
    (Memory(), Pauses(0.05, 2)),
)
TIPPING_FRAMES = 400
WATCHED_CLOCKS, WATCHED_TILES = 150_000, 12


@pytest.mark.parametrize("name", AT_LENGTH)
def test_every_column_is_the_models(name):
    config, random = CORES[name], np.random.default_rng(0)
    tile = soak.tile_clocks(config)
    length = max(CLOCKS, TILES * tile)
    for memory, stalls in WORLDS:
        model, clocks, size = Model(config, memory, stalls), 0, None
        with closing(Rtl(config, memory, stalls=stalls)) as rtl:
            while clocks < length:
                if not size or random.random() < 0.6:
                    tiles = (length / 15 / tile) ** random.uniform(0.5, 1)
                    size = soak.any_size(random, config, int(tiles) + 1)
                scene = scenes.faint if random.random() < 0.3 else scenes.any_pair
                pair = *scene(random, size, config.range), scenes.any_settings(random, config)
                pair = soak.steered(random, config, pair)
                clocks += agreed(rtl, model, pair, stalls)["cycles"].sum()


@pytest.mark.parametrize("name", AT_LENGTH)
def test_every_probe_is_the_models(name):
    """A cost or a seed that is a little off seldom changes a result."""
    config, tally = CORES[name], Counter()
    clocks = max(WATCHED_CLOCKS, WATCHED_TILES * soak.tile_clocks(config))
    soak.watched(np.random.default_rng(0), config, clocks, tally)
    assert tally["clocks with every probe compared"] >= clocks


@pytest.mark.parametrize("name", AT_LENGTH)
def test_neighbours_hand_a_pan_on_to_every_edge(name):
    """The random frames of a slow core have too few tiles for one to have all its neighbours."""
    config, random = CORES[name], np.random.default_rng(0)
    model, size = Model(config), np.minimum(np.multiply(config.tile, (4, 3)), config.max_size)
    with closing(Rtl(config)) as rtl:
        for motion in product(*((-far, -1, 1, far) for far in config.reach)):
            reference = scenes.texture(random, size, max(3, config.range / 2))
            agreed(rtl, model, (scenes.moved(reference, *motion), reference, Settings()))


@pytest.mark.parametrize("name", ["default", "mpeg2", "coded"])
def test_a_full_ring_keeps_its_oldest_columns(name):
    """Fetch writes right up to them, and only a vector far to the left reads them. Each width
    brings the two together at other places in the ring."""
    config, random = CORES[name], np.random.default_rng(0)
    model, ring = Model(config), Geometry(config).ring
    with closing(Rtl(config)) as rtl:
        for width in range(ring, 2 * ring, config.block):
            reference = scenes.texture(random, (width, 5 * config.block), config.range / 2)
            agreed(rtl, model, (scenes.moved(reference, -config.range, 0), reference, Settings()))


@pytest.mark.parametrize("name", AT_LENGTH)
def test_each_decision_tips_where_the_models_does(name):
    config, random = CORES[name], np.random.default_rng(0)
    found = (pair for _ in range(TIPPING_FRAMES) for pair in tipping.pairs(random, config))
    model, pairs = Model(config), list(islice(found, TIPPING_FRAMES))
    assert len(pairs) == TIPPING_FRAMES
    with closing(Rtl(config)) as rtl:
        for pair in pairs:
            agreed(rtl, model, pair)


def test_trust_and_motion_tip_where_the_models_do():
    config, random = CORES["flow"], np.random.default_rng(0)
    pairs = [pair for _ in range(100) for pair in tipping.marks(random, config)]
    model = Model(config)
    with closing(Rtl(config)) as rtl:
        moving = np.array([agreed(rtl, model, pair)["moving"] for pair in pairs])
    assert (moving[::2] != moving[1::2]).any(axis=1).sum() > 50


@pytest.mark.parametrize("name", ["coded", "h265"])
def test_a_skip_tips_where_the_models_does(name):
    config, random = CORES[name], np.random.default_rng(0)
    pairs = [pair for _ in range(100) for pair in tipping.skips(random, config)]
    model = Model(config)
    with closing(Rtl(config)) as rtl:
        skipped = Counter(bool(agreed(rtl, model, pair)["skip"][0]) for pair in pairs)
    assert min(skipped[False], skipped[True]) > 100


@pytest.mark.parametrize("name", ["flow", "far"])
def test_the_global_vector_tips_where_the_models_does(name):
    config, random, seen = CORES[name], np.random.default_rng(0), set()
    found = (pair for _ in range(TIPPING_FRAMES) for pair in tipping.votes(random, config))
    model = Model(config)
    with closing(Rtl(config)) as rtl:
        for pair in islice(found, TIPPING_FRAMES):
            agreed(rtl, model, pair)
            seen.add(rtl.statistics[-3:])
    assert len(seen) > 50


@pytest.mark.parametrize("name", ["mpeg2", "diamond"])
def test_the_squares_of_each_candidate_tip_intra_where_the_models_do(name):
    """Faint noise has no motion, so any half pixel may win. A lone block would have none inside."""
    config, random = CORES[name], np.random.default_rng(1)
    bias = 1000 if config.decision == "variance" else 0
    model, settings = Model(config), Settings(new_sequence=1, intra_bias=bias)
    with closing(Rtl(config)) as rtl:
        for _ in range(100):
            reference = random.integers(100, 106, (32, 32), np.uint8)
            goal = random.integers(100, 118, (32, 32), np.uint8)
            path = tipping.fade(random, (np.full_like(goal, 103), reference, settings), goal)
            pairs = tipping.along(config, path, 0, tipping.FADE_STEPS, ["intra"])
            assert [agreed(rtl, model, pair)["intra"].any() for pair in pairs] == [False, True]


@pytest.mark.parametrize(
    ("size", "blocks"), [((32, 1080), 136), ((1920, 17), 240), ((1, 1088), 68)]
)
def test_the_widest_and_tallest_frames_lose_no_block(size, blocks):
    current, reference = scenes.patchwork(np.random.default_rng(0), size, 7)
    assert engines_agree([reference, current, reference], Config()) == [blocks] * 2
