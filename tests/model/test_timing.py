"""The clocks: the bound and its targets, and what memory and stalls may change."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import OVERLAPPED, VALUES, cases, clip, named
from mvcore import estimate, preset
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import blocks_in
from mvcore_model.timing.bound import bound
from verification.scenes import moved, noise, pixels

HD = (1920, 1088)
# The stage's clocks depend on each block's split, and on which block it waits for.
QUARTER = [
    {"subpel": "quarter"} | more
    for more in (
        {"partitions": "shared", "coded_cost": True, "search": "seeded", "tile_rows": 4},
        {"partitions": "shared", "coded_cost": True, "lanes": 16},
        {"partitions": "shared", "coded_cost": False, "rate_cost": True, "lanes": 8},
        {"partitions": "shared", "coded_cost": True, "standard": "hevc", "tile_rows": 4},
        {"coded_cost": True, "overlap": 2, "tile_rows": 2},
        {"search": "diamond", "partitions": "all"},
    )
]
memories = st.builds(Memory, st.integers(1, 200), st.integers(1, 16))


def share_of_bound(model, current, reference, chosen):
    height, width = current.shape
    clocks = model.match(current, reference, chosen)["cycles"].sum()
    most = bound(model.config, chosen, (width, height), model.memory)
    return clocks / round(most * blocks_in(width) * blocks_in(height))


def hostile(size, reach):
    """Noise, which no threshold stops; flat frames and late differences, which elimination cannot
    thin out; and a bowl whose bottom is as far as a descent can walk."""
    y, x = np.indices(size[::-1])
    yield noise(np.random.default_rng(0), size, 0)
    yield pixels(0 * x), pixels(0 * x + 255)
    yield (
        pixels(255 * (y % 16 == 15) * (x % 2)),
        pixels(np.random.default_rng(0).random(x.shape) * 2),
    )
    bowl = pixels(np.hypot(x, y) * 255 / np.hypot(*size))
    yield moved(bowl, reach, reach), bowl


@pytest.mark.parametrize(
    "fixed", [*({"search": one} for one in SEARCHES), *OVERLAPPED, *QUARTER], ids=named
)
@settings(max_examples=12)
@given(drawn=st.data(), memory=memories)
def test_no_frame_exceeds_the_bound(fixed, drawn, memory):
    config, pairs = drawn.draw(cases(**fixed))
    config = replace(config, range=min(config.range, 16))
    model, (current, _, chosen) = Model(config, memory), pairs[0]
    # The default thresholds let no hostile block stop early.
    chosen = Settings(budget=chosen.budget)
    for pair in (*pairs, *((*two, chosen) for two in hostile(current.shape[::-1], config.range))):
        assert share_of_bound(model, *pair) <= 1


@pytest.mark.parametrize(
    "config",
    [
        Config(),
        Config(search="full"),
        Config(search="three-step", subpel="half"),
        preset("uhd").config,
        preset("uhd-far").config,
        preset("h264").config,
        preset("h265").config,
    ],
    ids=lambda config: config.search,
)
def test_noise_comes_close_to_the_bound(config):
    # So large a threshold sends every block of `adaptive` its longest way.
    chosen = Settings(first_threshold=4000) if config.search == "adaptive" else Settings()
    frames = noise(np.random.default_rng(0), (640, 480), 0)
    assert 0.9 < share_of_bound(Model(config), *frames, chosen) <= 1


@pytest.mark.parametrize("budget", [1, 2, 3])
def test_a_budget_that_ends_in_a_round_nobody_waits_for_keeps_within_the_bound(budget):
    model = Model(Config(search="predictive-wide", budgeted=True), Memory(latency=1))
    frames = noise(np.random.default_rng(0), (48, 16), 0)
    assert 0.9 < share_of_bound(model, *frames, Settings(budget=budget)) <= 1


def test_the_bounds_meet_their_targets():
    adaptive, full = (bound(Config(search=name), Settings(), HD) for name in ("adaptive", "full"))
    assert adaptive <= 220
    assert 900 <= full <= 930
    # The fractional stage works beside the search, so it adds only its latency to a frame.
    assert 0 < bound(Config(subpel="half"), Settings(), HD) - adaptive < 0.1
    assert 0 < bound(Config(search="full", subpel="half"), Settings(), HD) - full < 0.1


def test_the_bound_counts_the_writes_on_the_slowest_memory_too():
    config, slowest = Config(max_size=(352, 288)), Memory(bytes_per_clock=1, burst_gap=64)
    reads, both = (
        bound(replace(config, writer=writer), Settings(), config.max_size, slowest)
        for writer in (False, True)
    )
    # A burst of 64 bytes takes 128 clocks, and has the results of four blocks.
    assert both - reads >= 128 / 4


def test_adaptive_takes_150_clocks_at_most_on_football(data):
    fields = estimate(clip(data, "football", 60), Config())
    assert np.mean([field.rows["cycles"] for field in fields]) <= 150


def test_wavelet_full_search_keeps_the_array_busy():
    config = Config(search="full", range=16, domain="wavelet")
    rows = Model(config).match(*noise(np.random.default_rng(0), (176, 144), 0), Settings())
    assert rows["busy"].sum() >= 0.9 * rows["cycles"].sum()


@given(st.sampled_from(SEARCHES), st.data(), memories, st.floats(0.05, 0.9))
def test_stalls_cost_clocks_and_change_nothing_else(search, drawn, memory, probability):
    config, pairs = drawn.draw(cases(search=search))
    free, stalled = Model(config, memory), Model(config, memory, Stalls(probability))
    for pair in pairs:
        ours, theirs = stalled.match(*pair), free.match(*pair)
        same = [*VALUES, "points", "work", "busy"]
        assert ours[same].tolist() == theirs[same].tolist()
        assert ours["cycles"].sum() >= theirs["cycles"].sum()


def test_a_trace_has_the_same_signals_whatever_the_video():
    # A bench chooses what to compare from its first frame.
    flat, model = np.zeros((16, 16), np.uint8), Model(Config())
    stopped, deep = (model.trace(flat + light, flat, Settings()).signals() for light in (0, 99))
    assert list(stopped) == list(deep)
