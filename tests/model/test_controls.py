"""What each of the controls does to a block's results."""

from dataclasses import replace

import numpy as np
import pytest

from h264.predictors import by_encoder
from mvcore import Config, Estimator, InputError, Settings, bound, neutral_controls
from mvcore_model.reference.core import Core
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.search.patterns import CENTRE
from mvcore_model.search.table import LINE, Step, Table
from mvcore_model.spec.controls import stream_of
from mvcore_model.varied import varied_controls
from verification.cores import CORES
from verification.scenes import moved, noise, patchwork, texture

SIZE = 48, 64
STEERED = {name: replace(one, controls=True) for name, one in CORES.items() if not one.tiling.tree}
STEERED |= {search: Config(search=search, controls=True) for search in SEARCHES}
RESULTS = ["x", "y", "w", "h", "mvx", "mvy", "sad", "mode", "points"]


def scene(config, seed=0):
    return patchwork(np.random.default_rng(seed), SIZE, config.range, 8)


def of_blocks(controls, rows):
    return controls[rows["y"] // 16, rows["x"] // 16]


@pytest.mark.parametrize("name", STEERED)
def test_the_fast_model_gives_the_references_results(name):
    config, random = STEERED[name], np.random.default_rng(1)
    pair, controls = scene(config), varied_controls(config, SIZE, random)
    expected = Core(config).match(*pair, controls=controls)
    rows = Estimator(config).pair(*pair, controls=controls).rows
    assert rows[list(expected.dtype.names)].tolist() == expected.tolist()


@pytest.mark.parametrize("name", STEERED)
def test_neutral_controls_or_none_give_the_results_of_a_core_without_them(name):
    config = STEERED[name]
    settings = Settings(lambda_=5 * config.rate_cost, qp=33 if config.coded_cost else 27)
    plain = Estimator(replace(config, controls=False), settings).pair(*scene(config)).rows
    for controls in (
        None,
        neutral_controls(SIZE, settings),
        neutral_controls(SIZE, settings).ravel(),
    ):
        rows = Estimator(config, settings).pair(*scene(config), controls=controls).rows
        assert rows[RESULTS].tolist() == plain[RESULTS].tolist()


@pytest.mark.parametrize("name", ["coded", "shared", "half-shared", "sums"])
def test_a_blocks_qp_and_lambda_replace_the_settings(name):
    config = STEERED[name]
    settings = Settings(lambda_=90, qp=45 if config.coded_cost else 27)
    pair, controls = scene(config), neutral_controls(SIZE, settings)
    steered = Estimator(config).pair(*pair, controls=controls).rows[RESULTS].tolist()
    assert steered == Estimator(config, settings).pair(*pair).rows[RESULTS].tolist()
    assert steered != Estimator(config).pair(*pair).rows[RESULTS].tolist()


@pytest.mark.parametrize(
    "search", ["adaptive", "diamond", "predictive", "predictive-wide", "zonal"]
)
def test_a_move_of_100_pixels_is_found_by_its_hint(search):
    config = Config(search=search, range=128, controls=True)
    reference, _ = noise(np.random.default_rng(0), (176, 32), 0)
    current, controls = moved(reference, 100, 0), neutral_controls((176, 32))
    assert not config.coarse
    assert (Estimator(config).pair(current, reference).vectors[:, :4, 0] != 100).all()
    controls["hint_x"] = 100
    field = Estimator(config).pair(current, reference, controls=controls)
    assert (field.vectors[:, :4] == (100, 0)).all()


@pytest.mark.parametrize("name", [name for name, one in STEERED.items() if not one.smooth])
def test_no_vector_breaks_its_blocks_limits(name):
    config, controls = replace(STEERED[name], border="edge"), neutral_controls(SIZE)
    random = np.random.default_rng(2)
    for low, high, far in (("left", "right", config.range), ("top", "bottom", config.range_y)):
        ends = random.integers(-far, far + 1, (2, *controls.shape))
        controls[low], controls[high] = np.sort(ends, axis=0)
    rows = Estimator(config).pair(*scene(config), controls=controls).rows
    limits = of_blocks(controls, rows)
    assert ((limits["left"] <= rows["mvx"]) & (rows["mvx"] <= limits["right"])).all()
    assert ((limits["top"] <= rows["mvy"]) & (rows["mvy"] <= limits["bottom"])).all()


@pytest.mark.parametrize("search", SEARCHES)
def test_limits_that_leave_no_vector_give_the_left_and_top_ones_within_the_range(search):
    config, controls = (
        Config(search=search, subpel="quarter", controls=True),
        neutral_controls(SIZE),
    )
    controls[["left", "right", "top", "bottom"]] = 3, -2, 200, 255
    assert (Estimator(config).pair(*scene(config), controls=controls).vectors == (3, 7)).all()


def test_a_skipped_block_lies_at_the_encoders_skip_vector():
    config, size, random = STEERED["coded"], (160, 144), np.random.default_rng(0)
    reference, controls = texture(random, size), neutral_controls(size, Settings(qp=40))
    controls["intra"] = random.random(controls.shape) < 0.3
    controls["starts_slice"] = random.random(controls.shape) < 0.05
    rows = Estimator(config).pair(moved(reference, 2, -1), reference, controls=controls).rows
    theirs, skipped = by_encoder(rows, size, controls), rows[rows["skip"]]
    assert len(skipped) > 20
    for x, y, mvx, mvy in skipped[["x", "y", "mvx", "mvy"]].tolist():
        assert (4 * mvx, 4 * mvy) == theirs[x, y][1]


def test_the_words_come_in_the_cores_order_and_name_their_slices_first_blocks():
    controls = neutral_controls((64, 32))
    controls["qp"].flat = range(8)
    controls["starts_slice"][0, 3] = controls["starts_slice"][1, 2] = True
    words = stream_of(STEERED["coded"], controls)
    assert words["qp"].tolist() == [0, 1, 2, 4, 3, 5, 6, 7]
    assert words[["slice_x", "slice_y"]].tolist() == [(0, 0)] * 3 + [(3, 0)] * 3 + [(2, 1)] * 2


@pytest.mark.parametrize("name", STEERED)
def test_the_bound_holds_with_a_hint_for_every_block(name):
    config, controls = STEERED[name], neutral_controls(SIZE)
    controls["hint_x"] = 1
    rows = Estimator(config).pair(*noise(np.random.default_rng(0), SIZE, 0), controls=controls).rows
    assert rows["cycles"].sum() <= round(bound(config, size=SIZE) * controls.size)


def with_qp(qp):
    controls = neutral_controls(SIZE)
    controls["qp"][1, 1] = qp
    return controls


@pytest.mark.parametrize(
    ("built", "controls", "reason"),
    [
        (False, neutral_controls(SIZE), "need a core built with: controls"),
        (True, neutral_controls(SIZE[::-1]), "4 rows of 3 blocks"),
        (True, np.zeros((4, 3)), "structured array"),
        (True, with_qp(52), "qp must be from 0 to 51, not 52"),
    ],
)
def test_controls_that_do_not_fit_are_refused(built, controls, reason):
    with pytest.raises(InputError, match=reason):
        Estimator(Config(controls=built)).pair(*scene(Config()), controls=controls)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"search": "zonal", "block": 32}, "a search of its own"),
        ({"search": "zonal", "partitions": "symmetric"}, "a search of its own"),
        ({"search": Table(Step(CENTRE, around=LINE))}, "wait for the hint's cost"),
    ],
)
def test_a_core_that_one_word_cannot_steer_is_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        Config(controls=True, **options)
