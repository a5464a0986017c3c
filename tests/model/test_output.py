"""The output stage, on scenes whose motion is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import median_filter

from mvcore import Config, Estimator, Settings, estimate, open_clip, preset
from verification.camera import covered, exposed, noisy, shifted
from verification.scenes import moved, noise, texture

FLOW = preset("flow")
SIZE = (256, 192)


def field_of(current, reference, config=FLOW.config, settings=FLOW.settings):
    return Estimator(config, settings).pair(current, reference)


@pytest.fixture
def random():
    return np.random.default_rng(0)


def test_among_equally_trusted_cells_smoothing_is_scipys_median(random):
    reference = texture(random, (192, 128), 1)
    moves = random.integers(-2, 3, (2, 8, 12)).repeat(16, 1).repeat(16, 2)
    frames = moved(reference, *moves), reference
    raw, smooth = (
        field_of(*frames, Config(search="full", smooth=on), Settings()) for on in (False, True)
    )
    taps = np.zeros((9, 9, 1), bool)
    taps[4, [1, 3, 4, 5, 7]] = taps[[1, 3, 5, 7], 4] = True
    taps[[0, 2, 6, 8], [0, 2, 6, 8]] = taps[[0, 2, 6, 8], [8, 6, 2, 0]] = True
    cells = raw.vectors.repeat(2, 0).repeat(2, 1)
    assert (smooth.vectors == median_filter(cells, footprint=taps, mode="nearest")).all()
    assert (smooth.vectors != cells).any()


def test_a_cell_has_its_share_of_the_sad(random):
    frames = noise(random, (100, 150), 0)
    config = Config(partitions="shared")
    raw, smooth = (
        field_of(*frames, replace(config, smooth=on), Settings()) for on in (False, True)
    )
    assert set(smooth.rows[["w", "h"]].tolist()) == {(8, 8)}
    assert (smooth.grid("sad") == raw.grid("sad") * 64 // (raw.grid("w") * raw.grid("h"))).all()


def test_confidence_falls_by_a_point_for_each_quarter_pixel_of_disagreement(random):
    reference = texture(random, (96, 32), 1)
    current = moved(reference, 2 * (np.arange(96) < 48) * np.ones((32, 1), int), 0)
    field = field_of(current, reference, Config(search="full", smooth=True), Settings())
    assert field.grid("mvx")[0].tolist() == [2] * 6 + [0] * 6
    # On the way to the border, ever more taps are two pixels off.
    assert field.grid("confidence")[0, :6].tolist() == [255 - 8 * n for n in (0, 0, 2, 3, 5, 6)]


def test_a_flat_area_is_filled_from_around_it_and_is_not_sure(random):
    reference = texture(random, (160, 160), 1)
    reference[64:96, 64:96] = 128
    field = field_of(moved(reference, 2, -1), reference, Config(smooth=True), Settings())
    assert (field.vectors[8:12, 8:12] == (2, -1)).all()
    blank = field_of(*np.full((2, 64, 64), 90, np.uint8))
    assert blank.rows["confidence"].max() == 51
    assert blank.statistics == (0, 0, 0, 0, 0, False)


@pytest.mark.parametrize(("gain", "more"), [(1.05, 0), (1.3, 0), (1, 8)])
def test_a_change_of_exposure_moves_nothing(random, gain, more):
    picture = texture(random, SIZE, 2)
    field = field_of(noisy(random, exposed(picture, gain, more), 2), noisy(random, picture, 2))
    assert field.rows["moving"].mean() <= 0.02
    assert field.statistics[3:] == (0, 0, True)


def test_a_flash_leaves_the_global_vector():
    fields = list(estimate(open_clip(frames=4, flash=2), FLOW))
    assert {field.statistics[3:] for field in fields} == {(-3, 2, True)}


@pytest.mark.parametrize("search", ["full", "adaptive", "diamond", "predictive", "hierarchical"])
def test_a_search_that_ignores_light_is_blind_to_a_ramp(random, search):
    reference = texture(random, (128, 64), 3) // 2
    current, config = moved(reference, 2, -1), Config(search=search, ignore_light=True)
    lit = exposed(current + np.linspace(60, 90, 128), 1)
    for frame in (current, lit):
        assert share_found(frame, reference, config) >= 0.9
    assert share_found(lit, reference, replace(config, ignore_light=False)) < 0.5


def share_found(current, reference, config):
    vectors = field_of(current, reference, config, Settings()).vectors
    return (vectors[1:, 1:-1] == (2, -1)).all(axis=-1).mean()


@pytest.mark.parametrize("config", [FLOW.config, Config(statistics=True, rate_cost=True)])
@pytest.mark.parametrize("plain", [np.s_[:96], np.r_[:52, 140:192]], ids=["sky", "bars"])
def test_plain_areas_have_no_say_in_the_global_vector(random, config, plain):
    frames = [shifted(texture(np.random.default_rng(1), SIZE, 2), *at) for at in ((5, -3), (0, 0))]
    frames = [noisy(random, frame, 1) for frame in frames]
    for frame in frames:
        frame[plain] = 255 if isinstance(plain, slice) else 16
    found = field_of(*frames, config, Settings(lambda_=4)).statistics
    assert found[3:] == pytest.approx((5, -3, True), abs=0.25)


@pytest.mark.parametrize("config", [FLOW.config, Config(statistics=True)])
def test_unrelated_pictures_have_no_valid_vector(random, config):
    for frames in (noise(random, SIZE, 0), [texture(random, SIZE, 3) for _ in range(2)]):
        assert field_of(*frames, config, Settings()).statistics.valid is False


def test_only_cells_in_the_picture_move(random):
    reference = texture(random, (72, 40), 1)
    field = field_of(moved(reference, 3, 0), reference)
    assert field.grid("moving")[:5, :8].all()
    assert (
        field.statistics.moving == field.grid("moving")[:5, :9].sum() == field.rows["moving"].sum()
    )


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
    assert found.statistics[3:5] == pytest.approx(shake, abs=0.25)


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
