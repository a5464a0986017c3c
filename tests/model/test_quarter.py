"""The quarter-pixel stage: its samples, its centres, the motion that it finds, and its clocks."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import measures
from cases import match
from h264.streams import predicted_luma, tiled
from hevc.streams import shown_luma
from mvcore import preset
from mvcore.reference import interpolator, window
from mvcore_model.config import Config
from mvcore_model.fast.prediction import predict
from mvcore_model.memory import Memory
from mvcore_model.reference import coded, gradients
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.reference.selector import Limits
from mvcore_model.spec import standards
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fetch import bytes_read
from mvcore_model.timing.quarter import own_clocks
from verification.camera import noisy, shifted
from verification.scenes import texture

HD, H264 = (1920, 1088), preset("h264")
PHASES = list(product(np.arange(4) / 4, repeat=2))
MEASURES = {
    "sad": ({}, measures.sad),
    "satd": ({"satd": True}, measures.satd),
    "coded": ({"coded_cost": True}, lambda difference: coded.cost(difference, Settings.qp)),
    "coded, but SATD is given": ({"coded_cost": True, "satd": True}, measures.satd),
}


def by_ffmpeg(reference, mvx, mvy, shape=(16, 16)):
    rows = tiled(*reference.shape[::-1], [shape])
    rows["mvx"], rows["mvy"] = mvx, mvy
    return predicted_luma(reference, rows), rows


@pytest.mark.parametrize(("x", "y"), PHASES)
def test_quarter_pixels_are_ffmpegs_even_where_the_filter_clips(x, y):
    random, config = np.random.default_rng(0), Config(subpel="quarter")
    reference = (255 * random.integers(0, 2, (32, 32))).astype(np.uint8)
    theirs, rows = by_ffmpeg(reference, x - 7, y + 6)
    planes, vector = window.planes(config, reference), Vector(x - 7, y + 6)
    ours = interpolator.searched(standards.H264, planes, Box(0, 0, 32, 32), vector)
    assert (ours == theirs).all()
    assert (predict(config, reference, rows) == theirs).all()


@pytest.mark.parametrize(("x", "y"), PHASES)
def test_hevcs_samples_are_ffmpegs_and_the_search_has_those_of_half_pixels(x, y):
    random, config = np.random.default_rng(0), Config(subpel="quarter", standard="hevc")
    reference, rows = 255 * random.integers(0, 2, (32, 32), np.uint8), tiled(32, 32, [(16, 16)])
    rows["mvx"], rows["mvy"] = vector = Vector(x - 7, y + 6)
    theirs = shown_luma(reference, rows, ours := predict(config, reference, rows))
    where = standards.HEVC, window.planes(config, reference), Box(0, 0, 32, 32), vector
    assert (ours == theirs).all() and (interpolator.predicted(*where) == theirs).all()
    assert (interpolator.searched(*where) == theirs).all() == (x % 0.5 == y % 0.5 == 0)


@pytest.mark.parametrize("name", MEASURES)
def test_the_sad_column_measures_what_ffmpeg_predicts_at_each_phase(name):
    (options, measure), random = MEASURES[name], np.random.default_rng(0)
    reference = texture(random, (192, 128), 1)
    current = noisy(random, by_ffmpeg(reference, *random.integers(-8, 9, (2, 384)) / 4, (8, 8))[0])
    rows = match((current, reference), subpel="quarter", partitions="shared", **options)
    difference = current.astype(int) - predicted_luma(reference, rows)
    assert rows["sad"].tolist() == measures.of_rows(measure, difference, rows)
    assert set(zip(rows["mvx"] % 1, rows["mvy"] % 1, strict=True)) == set(PHASES)


@pytest.mark.parametrize(("x", "y"), PHASES)
def test_a_move_by_quarter_pixels_is_found_exactly(x, y):
    reference = texture(np.random.default_rng(0), (48, 48), 2)
    current, _ = by_ffmpeg(reference, 2 + x, y - 3)
    for options, _ in MEASURES.values():
        chosen = Settings(qp=10) if "coded_cost" in options else Settings()
        rows = match((current, reference), chosen, search="full", subpel="quarter", **options)
        assert rows[["mvx", "mvy", "sad"]][4].item() == (2 + x, y - 3, 0)


@pytest.mark.parametrize("shape", [(16, 8), (8, 16), (8, 8)])
def test_parts_that_move_apart_by_less_than_a_pixel_get_their_own_vectors(shape):
    reference = texture(np.random.default_rng(0), (16, 16), 1.5)
    count = 256 // np.prod(shape)
    motions = [0.25, -0.25, 0, 0.25][:count], [0, 0.25, -0.25, 0.25][:count]
    current, expected = by_ffmpeg(reference, *motions, shape)
    rows = match((current, reference), subpel="quarter", partitions="shared")
    columns = ["x", "y", "w", "h", "mvx", "mvy", "sad"]
    assert rows[columns].tolist() == expected[columns].tolist()


def test_the_solver_is_within_a_quarter_pixel_of_numpys():
    random, errors = np.random.default_rng(0), []
    for _ in range(500):
        across, down = random.integers(-60, 61, (2, 32))
        slopes = np.stack([across, down + int(random.integers(-1, 2)) * across // 2])
        matrix = slopes @ slopes.T
        residual = np.rint(matrix @ random.uniform(-3, 3, 2)).astype(int)
        errors.append(gradients.solve(matrix, residual) - np.linalg.solve(matrix, residual))
    # Rounding alone leaves 0.5 at most, and 0.25 in the mean.
    assert np.abs(errors).max() < 1 and np.abs(errors).mean() < 0.3


@pytest.mark.parametrize("side", [8, 16])
def test_the_square_around_a_centre_holds_the_true_motion(side):
    random, config = np.random.default_rng(0), Config(subpel="quarter")
    reference, box = texture(random, (48, 48), 2), Box(16, 16, side, side)
    for motion in product(np.arange(-2, 3) / 4, repeat=2):
        current = noisy(random, shifted(reference, *motion), 1)
        planes = (window.planes(config, frame) for frame in (current, reference))
        centre = gradients.centre(*planes, box, Vector(0, 0), Limits(-7, 7, -7, 7))
        assert np.abs(np.subtract(centre, motion)).max() <= 0.25


@pytest.mark.parametrize(("x", "y"), list(product((-1, 1), repeat=2)))
def test_motion_just_beyond_the_range_ends_at_its_corner(x, y):
    reference = texture(np.random.default_rng(0), (48, 48), 2)
    current, _ = by_ffmpeg(reference, 2.5 * x, 2.5 * y)
    rows = match((current, reference), search="full", range=2, subpel="quarter")
    assert rows[["mvx", "mvy"]][4].item() == (2 * x, 2 * y)


def test_flat_video_stays_on_whole_pixels():
    frames = [np.full((32, 32), level, np.uint8) for level in (90, 130)]
    rows = match(frames, subpel="quarter", partitions="shared")
    assert rows[["w", "h", "mvx", "mvy"]].tolist() == [(16, 16, 0, 0)] * 4


@pytest.mark.parametrize(("memory", "most"), [(Memory(), 160), (Memory(100, 8), 200)])
def test_h264s_bound_at_1080p_in_the_axi_shell(memory, most):
    assert bound(H264.config, H264.settings, HD, memory, registered=True) <= most


def test_h264_reads_at_most_1100_bytes_a_block():
    assert bytes_read(H264.config, HD) <= 1100 * 8160


@pytest.mark.parametrize("rate_cost", [False, True])
def test_the_stage_works_beside_hd_fars_search_and_holds_it_up_only_to_copy(rate_cost):
    integer = replace(preset("hd-far").config, rate_cost=rate_cost)
    both = replace(integer, subpel="quarter", satd=True)
    alone, together = (bound(one, Settings(), HD, registered=True) for one in (integer, both))
    assert together <= 200 and together - alone < own_clocks(both)
