"""Half and quarter pixels, SATD, and the fractional stage's clocks."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.linalg import hadamard

from cases import match
from h264.streams import predicted_luma, tiled
from mvcore import preset
from mvcore.reference import cells, fractional, interpolator, window
from mvcore_model.config import Config
from mvcore_model.fast.prediction import predict
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.spec.half import refinement
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fetch import bytes_read
from mvcore_model.timing.half import own_clocks
from verification.scenes import extremes, texture

HD = (1920, 1080)
PHASES = list(product(np.arange(4) / 4, repeat=2))


def by_ffmpeg(reference, mvx, mvy):
    rows = tiled(*reference.shape[::-1], [(16, 16)])
    rows["mvx"], rows["mvy"] = mvx, mvy
    return predicted_luma(reference, rows), rows


@pytest.mark.parametrize(("x", "y"), PHASES)
def test_quarter_pixels_are_ffmpegs_even_where_the_filter_clips(x, y):
    random, config = np.random.default_rng(0), Config(subpel="quarter")
    reference = (255 * random.integers(0, 2, (32, 32))).astype(np.uint8)
    theirs, rows = by_ffmpeg(reference, x - 7, y + 6)
    planes, vector = window.planes(config, reference), Vector(x - 7, y + 6)
    assert (interpolator.h264_candidate(planes, Box(0, 0, 32, 32), vector) == theirs).all()
    assert (predict(config, reference, rows) == theirs).all()


@pytest.mark.parametrize("satd", [False, True])
@pytest.mark.parametrize(("x", "y"), PHASES)
def test_a_move_by_quarter_pixels_is_found_exactly(x, y, satd):
    reference = texture(np.random.default_rng(0), (48, 48), 2)
    current, _ = by_ffmpeg(reference, 2 + x, y - 3)
    rows = match((current, reference), search="full", subpel="quarter", satd=satd)
    assert rows[["mvx", "mvy", "sad"]][4].item() == (2 + x, y - 3, 0)


def test_satd_is_half_the_sum_of_the_hadamard_coefficients():
    difference = np.random.default_rng(0).integers(-255, 256, (8, 12))
    squares = (difference[y : y + 4, x : x + 4] for y in (0, 4) for x in (0, 4, 8))
    total = sum(abs(hadamard(4) @ square @ hadamard(4)).sum() for square in squares)
    assert fractional.satd(difference) == total // 2


def test_with_satd_the_sad_column_holds_it():
    current, reference = extremes(np.random.default_rng(3), (16, 16), 0)
    config = Config(subpel="quarter", satd=True)
    rows = match((current, reference), subpel="quarter", satd=True)
    difference = current.astype(int) - predict(config, reference, rows)
    assert rows["sad"][0] == fractional.satd(difference) != abs(difference).sum()


A, B, C, D = Vector(1, 9), Vector(2, 5), Vector(3, 7), Vector(8, 0)
AROUND = {(1, 2): A, (1, 3): A, (2, 1): B, (3, 1): B, (4, 1): C, (1, 1): D}


@pytest.mark.parametrize(
    ("box", "missing", "expected"),
    [
        (Box(16, 16, 16, 16), [], (2, 7)),  # the median
        (Box(16, 16, 16, 16), [C], (2, 5)),  # the top left stands in for the top right
        (Box(16, 16, 16, 16), [B, C, D], A),  # on the top row
        (Box(16, 16, 16, 16), [A, D], (2, 5)),  # in the left column
        (Box(16, 16, 16, 16), [A, B, C, D], (0, 0)),
        (Box(16, 16, 16, 8), [], B),
        (Box(16, 24, 16, 8), [], A),
        (Box(16, 16, 8, 16), [], A),
        (Box(24, 16, 8, 16), [], C),
    ],
)
def test_the_predictor_follows_h264s_rules(box, missing, expected):
    done = {cell: vector for cell, vector in AROUND.items() if vector not in missing}
    assert cells.h264_predictor(done, box) == expected


@pytest.mark.parametrize("rate_cost", [False, True])
def test_hd_far_with_quarter_pixels_and_satd_costs_what_its_slowest_stage_does(rate_cost):
    integer = replace(preset("hd-far").config, rate_cost=rate_cost)
    both = replace(integer, subpel="quarter", satd=True)
    slowest = max(bound(integer, Settings(), HD, registered=True), own_clocks(both))
    assert bound(both, Settings(), HD, registered=True) <= min(200, 1.1 * slowest)


def test_the_array_is_wider_beside_a_faster_search():
    widths = [refinement(Config(subpel="half", lanes=lanes)).width for lanes in (1, 4, 16)]
    assert widths == [2, 4, 8]


def test_busy_counts_only_the_sad_array():
    frames = (
        texture(np.random.default_rng(0), (48, 48)),
        texture(np.random.default_rng(1), (48, 48)),
    )
    assert match(frames, subpel="quarter")["busy"].tolist() == match(frames)["busy"].tolist()


def test_h264_reads_at_most_1100_bytes_a_block():
    assert bytes_read(preset("h264").config, HD) <= 1100 * 8160
