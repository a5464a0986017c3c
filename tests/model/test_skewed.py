"""The skewed order of blocks."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvcore_model.config import Config
from mvcore_model.fast.core import Core
from mvcore_model.reference.walker import batches
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.order import order
from mvcore_model.spec.settings import Settings
from verification.scenes import patchwork

SKEWED = Config(
    search="predictive-wide", subpel="quarter", rate_cost=True, coded_cost=True, tile_rows=4
)
CONFIGS = st.sampled_from(
    [replace(SKEWED, tile_rows=rows, overlap=slots) for rows in (2, 4) for slots in (1, 2, 4)]
)
SIZES = st.tuples(st.integers(1, 400), st.integers(1, 200))


def turn_of_each(config, size):
    """By the row and column of each batch."""
    x, y, *_ = order(config, size)
    turns = np.full(config.batches(*size)[::-1], -1)
    turns[y // 16, x // (16 * config.overlap)] = np.arange(len(x))
    return turns


def test_each_row_lags_the_one_above_by_two_blocks():
    assert turn_of_each(SKEWED, (128, 80)).tolist() == [
        [0, 1, 2, 4, 6, 9, 12, 16],
        [3, 5, 7, 10, 13, 17, 20, 23],
        [8, 11, 14, 18, 21, 24, 26, 28],
        [15, 19, 22, 25, 27, 29, 30, 31],
        [32, 33, 34, 35, 36, 37, 38, 39],
    ]


@given(CONFIGS, SIZES)
def test_a_batch_comes_after_those_to_its_left_above_it_and_above_right(config, size):
    turns = turn_of_each(config, size)
    assert turns.min() == 0
    assert (turns[:, 1:] > turns[:, :-1]).all()
    assert (turns[1:] > turns[:-1]).all()
    assert (turns[1:, :-1] > turns[:-1, 1:]).all()


def test_away_from_the_edges_the_nearest_neighbour_is_four_blocks_back():
    turns = turn_of_each(SKEWED, (1920, 1080))[:, 7:-7]
    assert (turns[:, 1:] - turns[:, :-1]).min() == 4
    assert (turns[1:, :-1] - turns[:-1, 1:]).min() > 4


@given(CONFIGS, SIZES)
def test_the_reference_walks_the_same_order(config, size):
    x, y, blocks, *_ = order(config, size)
    walked = [[batch[0].x, batch[0].y, len(batch)] for batch in batches(config, size)]
    assert walked == np.column_stack([x, y, blocks]).tolist()


def integer_winners(config, pairs, size):
    """For each frame, the cost and vector of each block in raster order."""
    core, settings = Core(config), Settings(width=size[0], height=size[1], lambda_=4)
    for pair in pairs:
        outcomes = core.run(*pair, settings).outcomes
        yield outcomes["integer"][np.lexsort((outcomes["x"], outcomes["y"]))].tolist()


@pytest.mark.parametrize(("rows", "slots"), [(4, 1), (2, 2)])
def test_the_integer_stage_finds_what_it_finds_in_raster_order(rows, slots):
    config, random, size = replace(SKEWED, overlap=slots), np.random.default_rng(0), (170, 100)
    pairs = [patchwork(random, size, config.range, 16) for _ in range(3)]
    raster, skewed, tiled = (
        list(integer_winners(replace(config, **options), pairs, size))
        for options in (
            {"tile_rows": 1},
            {"tile_rows": rows},
            {"tile_rows": rows, "coded_cost": False},
        )
    )
    assert skewed == raster != tiled


def test_only_with_quarter_pixels_does_a_deep_window_take_three_quarters_of_its_lines():
    far = Config(search="hierarchical", range=96, range_y=48, tile_rows=4, bus_width=128)
    rings = [Geometry(replace(far, subpel=one)).ring for one in ("none", "half", "quarter")]
    assert rings == [640, 640, 480]
