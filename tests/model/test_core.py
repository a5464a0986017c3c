"""The whole model: against the reference, and on video whose motion is known."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import OVERLAPPED, cases, check_against_the_reference, match, named, vectors
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.fast.prediction import predict
from mvcore_model.reference.core import COLUMNS, Core
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.settings import Settings
from verification.cores import EXAMPLE
from verification.scenes import moved, noise, texture

CODED = {"subpel": "quarter", "coded_cost": True}
CODED_WITH = [
    {"search": "seeded", "partitions": "shared", "tile_rows": 4, "satd": False},
    {"partitions": "shared", "satd": True, "border": "inside"},
    {"decision": "variance", "overlap": 2, "tile_rows": 2},
    {"smooth": True, "statistics": True},
]

# Every search with any options, and the options that would be rare otherwise.
FIXED = [
    *({"search": search} for search in (*SEARCHES, EXAMPLE)),
    {"range": 7, "domain": "pixel"},
    {"range": 7, "budgeted": True},
    {"metric": "variance", "subpel": "half"},
    {"domain": "wavelet"},
    {"eliminate": "sums"},
    {"search": "zonal", "partitions": "all", "block": 32, "eliminate": "staged"},
    {"search": "zonal", "partitions": "none", "range": 64},
    {"search": "zonal", "partitions": "all", "adaptive_range": True, "block": 16},
    {"search": "full", "partitions": "all", "adaptive_range": True, "block": 16, "range": 6},
    *OVERLAPPED,
    {"search": "hierarchical", "overlap": 4, "tile_rows": 4},
    {"search": "hierarchical", "border": "inside", "eliminate": "staged"},
    {"search": "hierarchical", "range": 128, "range_y": 9},
    {"search": "hierarchical", "range": 5, "range_y": 43},
    {"search": "predictive-wide", "tile_rows": 4, "overlap": 2, "rate_cost": True},
    {"search": "adaptive", "tile_rows": 2},
    {"subpel": "quarter", "satd": True},
    {"subpel": "quarter", "rate_cost": True, "partitions": "none", "block": 16},
    {"subpel": "quarter", "search": "diamond", "partitions": "all"},
    {"subpel": "quarter", "standard": "hevc", "partitions": "shared"},
    {"subpel": "quarter", "standard": "hevc", "search": "diamond", "partitions": "all"},
    CODED | {"standard": "hevc", "tile_rows": 4, "partitions": "shared", "smooth": True},
    CODED | {"standard": "hevc", "tile_rows": 4, "partitions": "shared", "search": "hierarchical"},
    *(CODED | more for more in CODED_WITH),
    {"subpel": "half", "satd": True},
    {"partitions": "shared"},
    {"partitions": "shared", "subpel": "half", "search": "adaptive"},
    {"partitions": "shared", "subpel": "quarter", "rate_cost": True, "search": "hierarchical"},
    {"search": "diamond", "partitions": "all"},
    {"smooth": True, "statistics": True},
    {"smooth": True, "partitions": "shared", "subpel": "quarter", "tile_rows": 4},
    {"statistics": True, "domain": "wavelet"},
    {"statistics": True, "search": "diamond", "partitions": "all"},
]


def hills(width, height):
    return texture(np.random.default_rng(0), (width, height), 2)


def flat(value, side=48):
    return np.full((side, side), value, np.uint8)


@pytest.mark.parametrize("fixed", FIXED, ids=named)
@settings(max_examples=6)
@given(drawn=st.data())
def test_the_model_gives_the_references_results(fixed, drawn):
    check_against_the_reference(*drawn.draw(cases(**fixed)))


def test_texture_that_moves_3_right_and_2_up_gives_minus_3_and_2():
    reference = hills(80, 64)
    current = np.roll(reference, (-2, 3), (0, 1))
    rows = match((current, reference), search="full")
    assert vectors(rows.reshape(4, 5)[1:-1, 1:-1].ravel()) == {(-3, 2)}
    assert (predict(Config(), reference, rows) == current)[16:-16, 16:-16].all()


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(("current", "reference"), [(130, 130), (130, 131), (131, 130)])
def test_flat_video_gives_zero_vectors(search, current, reference):
    rows = match((flat(current), flat(reference)), search=search)
    assert vectors(rows) == {(0, 0)}
    assert rows["sad"].tolist() == [256 * abs(current - reference)] * 9


@pytest.mark.parametrize("partitions", ["none", "all"])
@pytest.mark.parametrize("block", [16, 32, 64])
def test_black_against_white_overflows_at_no_block_size(block, partitions):
    for frames in ((flat(0, 64), flat(255, 64)), (flat(255, 64), flat(0, 64))):
        rows = match(frames, search="diamond", block=block, partitions=partitions)
        assert rows["sad"].tolist() == [65280 * (block // 16) ** 2] * (64 // block) ** 2


@pytest.mark.parametrize("size", [(1, 1), (8, 8), (17, 16), (40, 24), (32, 1080)])
@pytest.mark.parametrize("config", [Config(), Config(search="three-step", range=64)])
def test_any_size_has_all_its_blocks_under_a_range_larger_than_itself(config, size):
    pair = *noise(np.random.default_rng(0), size, 0), Settings()
    rows = Model(config).match(*pair)
    corners = product(range(0, size[1], 16), range(0, size[0], 16))
    assert rows[["y", "x"]].tolist() == list(corners)
    assert rows[COLUMNS].tolist() == Core(config).match(*pair).tolist()


@pytest.mark.parametrize("vector", [(7, 0), (-7, 0), (0, 7), (0, -7), (7, -7), (-7, 7)])
def test_a_pan_by_the_whole_range_obeys_the_border_rule(vector):
    reference = hills(48, 48)
    current = moved(reference, *vector)
    rows = match((current, reference), search="full")
    assert vectors(rows) == {vector}
    assert (predict(Config(), reference, rows) == current).all()

    rows = match((current, reference), search="full", border="inside", subpel="half")
    corners = np.array([rows["x"] + rows["mvx"], rows["y"] + rows["mvy"]])
    assert corners.min() >= 0 and corners.max() <= 32
    assert vectors(rows[4:5]) == {vector}
