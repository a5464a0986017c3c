"""The half-pixel stage, and what it shares with the quarter-pixel one."""

from itertools import product

import numpy as np
import pytest

import measures
from cases import match
from mvcore.reference import fractional
from mvcore_model.config import Config
from mvcore_model.fast.prediction import predict
from mvcore_model.spec.half import refinement
from verification.scenes import extremes, moved, texture


@pytest.mark.parametrize("satd", [False, True])
@pytest.mark.parametrize(("x", "y"), list(product((0, 1), repeat=2)))
def test_a_move_by_half_pixels_is_found_exactly(x, y, satd):
    reference = texture(np.random.default_rng(0), (48, 48), 2)
    around = [moved(reference, 2 + right, down - 3) for right in (0, x) for down in (0, y)]
    current = ((np.sum(around, axis=0) + 2) // 4).astype(np.uint8)
    rows = match((current, reference), search="full", subpel="half", satd=satd)
    assert rows[["mvx", "mvy", "sad"]][4].item() == (2 + x / 2, y / 2 - 3, 0)


def test_satd_is_half_the_sum_of_the_hadamard_coefficients():
    difference = np.random.default_rng(0).integers(-255, 256, (8, 12))
    assert fractional.satd(difference) == measures.satd(difference)


def test_with_satd_the_sad_column_holds_it():
    current, reference = extremes(np.random.default_rng(3), (16, 16), 0)
    rows = match((current, reference), subpel="half", satd=True)
    difference = current.astype(int) - predict(Config(subpel="half"), reference, rows)
    assert rows["sad"][0] == measures.satd(difference) != measures.sad(difference)


def test_the_array_is_wider_beside_a_faster_search():
    widths = [refinement(Config(subpel="half", lanes=lanes)).width for lanes in (1, 4, 16)]
    assert widths == [2, 4, 8]


@pytest.mark.parametrize("subpel", ["half", "quarter"])
def test_busy_counts_only_the_sad_array(subpel):
    frames = [texture(np.random.default_rng(seed), (48, 48)) for seed in (0, 1)]
    assert match(frames, subpel=subpel)["busy"].tolist() == match(frames)["busy"].tolist()
