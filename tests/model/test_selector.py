"""The one order, the budget, the rate cost, and elimination."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import VALUES, cases, clip, match, vectors
from mvcore import estimate
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.settings import Settings
from verification.scenes import moved, noise, pixels, repeating

ELIMINATIONS = ("staged", "sums")
Y, X = np.indices((48, 48))


def black_with_a_column(x, total):
    """One black block. A candidate that starts right of `x` avoids all that its reference has."""
    current, reference = np.zeros((2, 16, 16), np.uint8)
    reference[7:9, x] = total // 2, total - total // 2
    return current, reference


@pytest.mark.parametrize("eliminate", ["none", *ELIMINATIONS])
@pytest.mark.parametrize(
    ("stripes", "vector"), [(X, (-1, 0)), (Y, (0, -1)), (X + Y, (0, -1))], ids=["x", "y", "both"]
)
def test_a_tie_goes_to_the_shortest_vector_then_up_then_left(stripes, vector, eliminate):
    frames = pixels((stripes + 1) % 2 * 9), pixels(stripes % 2 * 9)
    assert vectors(match(frames, search="full", eliminate=eliminate)[4:5]) == {vector}


@pytest.mark.parametrize(
    ("budget", "vector", "mode"),
    [(2, (-4, -4), 1), (3, (0, -4), 1), (4, (4, -4), 1), (24, (4, -4), 1), (25, (4, -4), 0)],
)
def test_a_budget_cuts_a_round_from_the_top_left_and_ends_the_search(budget, vector, mode):
    frames = black_with_a_column(3, 160)
    frames[1][12:, 4:] = 1
    rows = match(frames, Settings(budget=budget), search="three-step", budgeted=True)
    assert rows[["points", "mode"]].item() == (budget, mode)
    assert vectors(rows) == {vector}


@pytest.mark.parametrize(("saving", "vector"), [(100, (0, 0)), (101, (4, 0))])
def test_a_longer_vector_must_save_more_than_its_bits_cost(saving, vector):
    # 16 quarter pixels take 11 bits, and none take 1.
    frames = black_with_a_column(3, saving)
    rows = match(frames, Settings(lambda_=10), search="full", rate_cost=True)
    assert vectors(rows) == {vector}


def assert_lossless(config, pairs):
    eliminating, plain = Model(config), Model(replace(config, eliminate="none"))
    for pair in pairs:
        ours, theirs = (model.match(*pair)[[*VALUES, "points"]] for model in (eliminating, plain))
        assert ours.tolist() == theirs.tolist()


@pytest.mark.parametrize("eliminate", ELIMINATIONS)
@pytest.mark.parametrize("search", SEARCHES)
@settings(max_examples=12)
@given(drawn=st.data())
def test_elimination_changes_no_result(search, eliminate, drawn):
    assert_lossless(*drawn.draw(cases(search=search, eliminate=eliminate)))


@pytest.mark.parametrize("eliminate", ELIMINATIONS)
@given(st.sampled_from(SEARCHES), st.sampled_from([1, 2, 8]), st.integers(0, 3), st.integers(0))
def test_elimination_breaks_ties_in_the_one_order(eliminate, search, lanes, lambda_, seed):
    config = Config(search=search, lanes=lanes, eliminate=eliminate, rate_cost=True)
    random, chosen = np.random.default_rng(seed), Settings(lambda_=lambda_)
    assert_lossless(config, [(*repeating(random, (64, 48), 7), chosen) for _ in range(4)])


def test_with_16_lanes_staged_elimination_saves_nothing():
    rows = match(
        noise(np.random.default_rng(0), (32, 32), 0), search="full", eliminate="staged", lanes=16
    )
    assert rows["work"].tolist() == [225 * 256] * 4


def test_an_exact_match_leaves_the_other_candidates_one_row_each():
    reference = noise(np.random.default_rng(0), (48, 48), 0)[0]
    rows = match((moved(reference, 3, -2), reference), search="full", eliminate="staged", lanes=1)
    assert rows["work"][4] == 256 + 224 * 16


def test_elimination_meets_its_targets_on_carphone(data):
    frames, totals = clip(data, "carphone", 100), {}
    for eliminate in ("none", *ELIMINATIONS):
        config = Config(search="full", range=15, lanes=1, eliminate=eliminate)
        rows = np.concatenate([field.rows for field in estimate(frames, config)])
        totals[eliminate] = np.array([rows[name].sum() for name in ("sad", "work", "cycles")])
    staged, sums = (100 * totals[name] / totals["none"] for name in ELIMINATIONS)
    assert staged[0] == sums[0] == 100
    assert round(staged[1], 2) == 19.66
    assert sums[1] <= 6
    assert sums[2] <= 11.1
