"""HEVC's coded cost: the z-order, the rates by merge and AMVP, and units of 32 and 64."""

from dataclasses import replace

import numpy as np
import pytest

from cases import check_against_the_reference
from mvcore import InputError, preset
from mvcore.codecs.hevc.unit import Z_ORDER
from mvcore_model.engine import Model
from mvcore_model.reference import coded, merges
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.reference.core import Core
from mvcore_model.spec.coded import HEVC_PRICES
from mvcore_model.spec.controls import neutral_controls, words_of
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound
from mvcore_model.timing.fetch import bytes_read
from mvcore_model.varied import varied_controls
from verification import quarter, scenes
from verification.cores import CORES

H265, SMALL = preset("h265"), CORES["h265"]


def still(size, controls=None):
    frame = scenes.texture(np.random.default_rng(0), size, 3)
    return Model(SMALL).trace(frame, frame, Settings(), controls).rows


def test_results_come_in_the_order_in_which_hevc_codes_them():
    pair = scenes.patchwork(np.random.default_rng(0), (170, 100), SMALL.range, 8)
    rows = Model(SMALL).trace(*pair, Settings(split_cost=0)).rows
    x, y = rows["x"], rows["y"]
    assert (np.lexsort((Z_ORDER[y % 64, x % 64], x // 64, y // 64)) == np.arange(len(rows))).all()
    assert {(16, 8), (8, 16), (8, 8)} <= set(rows[["w", "h"]].tolist())


@pytest.mark.parametrize(
    ("height", "last_sides"),
    [(128, [64]), (121, [64]), (96, [32, 32]), (120, [32, 32, *[16, 16, *[8] * 8] * 2])],
)
def test_a_still_picture_is_the_largest_units_that_lie_within_it(height, last_sides):
    rows = still((64, height))
    assert rows["w"].tolist() == rows["h"].tolist() == [64, *last_sides]
    assert (rows["skip"] == (rows["w"] > 8)).all()


@pytest.mark.parametrize("size", [(72, 64), (64, 70), (40, 33), (170, 100)])
def test_no_result_crosses_the_edge_of_the_coded_picture(size):
    rows = (
        Model(SMALL)
        .trace(*scenes.noise(np.random.default_rng(0), size, 0), Settings(split_cost=60000))
        .rows
    )
    for corner, extent, side in zip("xy", "wh", size, strict=True):
        edge = side + -side % 8
        assert not ((rows[corner] < edge) & (rows[corner] + rows[extent] > edge)).any()


def test_a_block_that_will_be_intra_is_not_skipped_or_joined():
    controls = neutral_controls((64, 64))
    controls["intra"][2, 1] = True
    rows = still((64, 64), controls)
    assert rows["w"].tolist() == [32, 32, 16, 16, 16, 16, 32]
    assert np.flatnonzero(~rows["skip"]).tolist() == [3]


def test_a_vector_costs_its_merge_index_or_its_bins_from_the_nearer_predictor():
    left, top = Vector(1, 0), Vector(-5, 0.25)
    offers = merges.offers({(1, 3): left, (3, 1): top, (4, 1): top}, Box(16, 16, 16, 16), (64, 64))
    vectors = left, top, Vector(0, 0), Vector(1.25, 0), Vector(-5, 1)
    assert [offers.bits(one) for one in vectors] == [0, 1, 2, 3 + 3 + 1, 3 + 1 + 5]


@pytest.mark.parametrize(("top", "second"), [((1.5, 0), (1.5, 0)), ((1.25, -0.25), (0, 0))])
def test_the_second_merge_pass_lies_outside_the_square_of_the_first(top, second):
    done = {(1, 3): Vector(1, 0), (3, 1): Vector(*top)}
    assert merges.offers(done, Box(16, 16, 16, 16), (64, 64)).centres() == ((1, 0), second)


def test_a_block_across_the_edge_merges_with_what_lies_within_the_picture():
    done = {(1, 2): Vector(1, 0), (1, 3): Vector(9, 9), (2, 1): Vector(2, 0), (3, 1): Vector(9, 9)}
    offers = merges.offers(done, Box(16, 16, 16, 16), (24, 22))
    assert offers.candidates == [(4, 0), (8, 0), *[(0, 0)] * 3]


def test_an_even_error_all_over_a_cell_is_one_coefficient():
    """At QP 22 a step is 8, and an orthonormal 8x8 transform makes 8 times the error."""
    sizes = coded.sizes(np.full((8, 8), 3), 22, HEVC_PRICES)
    assert sizes[sizes > 0].tolist() == [3 * 16]


def test_a_slice_starts_with_the_ctu_that_holds_its_flag():
    controls = neutral_controls((192, 128))
    controls["starts_slice"][2, 5] = True
    words = words_of(controls, SMALL.slice_step).reshape(controls.shape)
    assert (words["slice_x"][::4, ::4] == [[0, 4, 4], [4, 4, 4]]).all()
    assert not words["slice_x"][:4, :4].any() and not words["slice_y"].any()


def test_the_reference_joins_the_same_units():
    check_against_the_reference(SMALL, list(quarter.panned_pairs(SMALL, Settings()))[1:4])


def test_the_reference_follows_the_same_controls():
    random, size = np.random.default_rng(1), (140, 90)
    controls = varied_controls(SMALL, size, random)
    controls["starts_slice"] = False
    controls["starts_slice"][1, 5] = controls["starts_slice"][4, 8] = True
    pair = *scenes.patchwork(random, size, SMALL.range), Settings(), controls
    expected = Core(SMALL).match(*pair)
    assert Model(SMALL).match(*pair)[list(expected.dtype.names)].tolist() == expected.tolist()


@pytest.mark.parametrize("options", [(), ("prediction", "follow", "controls")])
def test_the_preset_does_1080p60_at_120_mhz_in_1100_bytes_a_block(options):
    config, size = replace(H265.config, **dict.fromkeys(options, True)), (1920, 1080)
    assert bound(config, H265.settings, size, registered=True) * 8160 * 60 <= 120e6
    assert bytes_read(config, size) <= 1100 * 8160


def test_a_core_that_cannot_split_at_the_edge_is_refused():
    with pytest.raises(InputError, match="needs shared partitions"):
        replace(SMALL, partitions="none")
