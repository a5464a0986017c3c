"""The output stage, on scenes whose motion is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import median_filter

from mvcore import Config, Estimator, Settings, preset
from verification.camera import covered, noisy, shifted
from verification.scenes import moved, noise, texture

FLOW = preset("flow")
SIZE = (256, 192)


def field_of(current, reference, config=FLOW.config, settings=FLOW.settings):
    return Estimator(config, settings).pair(current, reference)


@pytest.fixture
def random():
    return np.random.default_rng(0)


def test_smoothing_is_scipys_median_of_the_unsmoothed_field(random):
    frames = noise(random, (100, 150), 0)
    raw = field_of(*frames, replace(FLOW.config, smooth=False))
    smooth = field_of(*frames)
    assert (smooth.vectors == median_filter(raw.vectors, (3, 3, 1), mode="nearest")).all()
    assert (smooth.vectors != raw.vectors).any()
    assert set(smooth.rows[["w", "h"]].tolist()) == {(8, 8)}
    assert (smooth.grid("sad") == raw.grid("sad") * 64 // (raw.grid("w") * raw.grid("h"))).all()


def test_confidence_falls_by_a_point_for_each_quarter_pixel_of_disagreement(random):
    reference = texture(random, (64, 32), 1)
    current = moved(reference, 2 * (np.arange(64) >= 32) * np.ones((32, 1), int), 0)
    field = field_of(current, reference, Config(search="full", smooth=True), Settings())
    assert field.grid("mvx")[0].tolist() == [0, 0, 0, 0, 2, 2, 2, 2]
    # Beside the border three of the nine are two pixels off.
    assert field.grid("confidence")[0].tolist() == [255] * 3 + [255 - 3 * 8] * 2 + [255] * 3


@pytest.mark.parametrize("scene", ["flat", "textured"])
def test_noise_does_not_move_and_a_patch_does(random, scene):
    picture = texture(random, SIZE, 2) if scene == "textured" else np.full(SIZE[::-1], 99, np.uint8)
    patch = texture(random, (64, 64), 1)
    field = field_of(*(noisy(random, covered(picture, patch, x, 64)) for x in (64, 63)))
    moving, still = field.grid("moving"), np.ones((24, 32), bool)
    still[8:16, 7:16] = False
    assert moving[still].mean() <= 0.01
    assert moving[8:16, 8:16].mean() >= 0.9
    assert field.statistics.moving == moving.sum()


@pytest.mark.parametrize("shake", [(0, 0), (3.25, -1.5), (-10.6, 7.1)])
def test_the_global_vector_is_the_shake_behind_a_large_object(random, shake):
    picture, thing = texture(random, SIZE, 2), texture(random, (128, 96), 1)
    current = covered(shifted(picture, *shake), thing, 52, 57)
    found = field_of(noisy(random, current), noisy(random, covered(picture, thing, 64, 48)))
    assert found.statistics[3:] == pytest.approx(shake, abs=0.25)


@pytest.mark.parametrize(
    "options",
    [
        {"budgeted": True, "search": "diamond"},
        {"search": "zonal", "block": 32, "partitions": "all"},
        {"partitions": "shared", "subpel": "quarter", "satd": True},
        {"eliminate": "sums", "overlap": 2},
    ],
)
def test_statistics_add_up_the_results_and_change_none(random, options):
    reference = texture(random, (96, 64), 1)
    current, settings = moved(reference, 3, -2), Settings()
    settings = replace(settings, budget=6) if "budgeted" in options else settings
    plain, summed = (
        field_of(current, reference, Config(**options, statistics=on), settings)
        for on in (False, True)
    )
    same = ["x", "y", "w", "h", "mvx", "mvy", "sad", "points", "mode", "work", "busy"]
    assert summed.rows[same].tolist() == plain.rows[same].tolist()
    assert plain.statistics is None
    assert summed.statistics.sad == plain.rows["sad"].sum()
    assert summed.statistics.zero_sad == abs(current.astype(int) - reference).sum()


def test_a_flat_spot_moves_with_the_cells_around_it(random):
    reference = texture(random, (48, 48), 1)
    reference[15:25, 15:25] = 128
    field = field_of(moved(reference, 1, 0), reference, Config(smooth=True), Settings())
    assert field.grid("moving")[2, 2]


def test_a_block_moves_only_above_the_threshold():
    reference = np.zeros((16, 16), np.uint8)
    reference[4:12, 4] = 100
    current, config = np.roll(reference, 1, axis=1), Config(search="full", statistics=True)
    moving = [
        field_of(current, reference, config, Settings(moving_threshold=most)).statistics.moving
        for most in (399, 400)  # for each of four cells, of a SAD of 1600
    ]
    assert moving == [1, 0]


def test_a_cell_keeps_its_skip_only_if_smoothing_leaves_its_vector():
    random = np.random.default_rng(0)
    frames = [noisy(random, texture(random, (160, 96), 4) // 8) for _ in range(2)]
    raw, smooth = (
        Estimator(Config(subpel="quarter", coded_cost=True, smooth=on), Settings(qp=34)).pair(
            *frames
        )
        for on in (False, True)
    )
    flags, vectors = (one.repeat(2, 0).repeat(2, 1) for one in (raw.grid("skip"), raw.vectors))
    unchanged = (smooth.vectors == vectors).all(axis=-1)
    assert (smooth.grid("skip") == flags & unchanged).all()
    assert (flags & unchanged).any() and (flags & ~unchanged).any()
