"""Each stage of the reference, against brute force and facts that can be checked by hand."""

import numpy as np
import pytest
import pywt

from mvcore.reference import decide, elimination, interpolator, lifting, sad_array, window
from mvcore_model.config import CHOICES, Config
from mvcore_model.fast.lifting import lift
from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.reference.selector import NO_WINNER, Selector, code_bits, limits_of, square
from mvcore_model.search.patterns import CENTRE, PLUS, SQUARE
from mvcore_model.spec.parts import parts
from mvcore_model.spec.settings import Settings


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


@pytest.mark.parametrize("lanes", CHOICES["lanes"])
def test_each_difference_of_each_shape_goes_to_its_beat_and_lane(lanes):
    config = Config(search="full", block=64, partitions="all", lanes=lanes)
    for part in {(part.w, part.h): part for part in parts(config)}.values():
        block, candidate = noise(2, part.h, part.w)
        expected = np.zeros((part.beats, lanes), int)
        for y, x in np.ndindex(block.shape):
            row = y % part.rows
            beat = x // 16 * part.per_group + row // lanes
            expected[beat, row % lanes] += abs(int(block[y, x]) - int(candidate[y, x]))
        assert sad_array.lane_sums(block, candidate, lanes).tolist() == expected.tolist()
        assert sad_array.sad(block, candidate, lanes) == expected.sum()


@pytest.mark.parametrize(("mvx", "mvy"), [(0, 0), (-30, 2), (5, -21), (40, 40)])
def test_the_window_repeats_the_edges(mvx, mvy):
    frame = noise(20, 27)
    padded = np.pad(frame, 64, "edge")[64 + 16 + mvy :, 64 + 16 + mvx :]
    samples = window.read(window.planes(Config(), frame), Box(16, 16, 16, 8), mvx, mvy)
    assert samples.tolist() == padded[:8, :16].tolist()


@pytest.mark.parametrize(
    ("vector", "sample"),
    [((0, 0), 10), ((0.5, 0), 12), ((0, 0.5), 15), ((0.5, 0.5), 17), ((-0.5, 1), 20)],
)
def test_half_pixels_round_as_in_mpeg2(vector, sample):
    planes = np.array([[[10, 13], [20, 23]]])
    assert interpolator.candidate(planes, Box(0, 0, 1, 1), Vector(*vector)).item() == sample


def test_a_split_is_that_of_pywavelets_but_for_scale_and_rounding():
    line = (noise(256).astype(int) - 128) * 4
    low, high = lifting.split(line, 1, 0)
    ((their_low, their_high),) = pywt.swt(line, "bior4.4", 1)
    scale = 1.230174 / np.sqrt(2)  # the steps' gain for a constant, against that of PyWavelets
    assert abs(low - their_low * scale)[8:-8].max() < 3
    assert abs(high + np.roll(their_high, 1) / scale)[8:-8].max() < 3


@pytest.mark.parametrize("band_bits", CHOICES["band_bits"])
@pytest.mark.parametrize("shape", [(1, 1), (17, 50), (64, 48)])
def test_the_fast_model_has_the_references_bands(shape, band_bits):
    for frame in (noise(*shape), noise(*shape) // 128 * 255):
        assert np.array_equal(lift(frame, band_bits), lifting.lift(frame, band_bits))


def selector_of(sads, settings=Settings(), **options):
    """A black block at range 1. A vector's SAD is in `sads`, or else 100."""

    def read(vector):
        return np.diag([sads.get(vector, 100)] + [0] * 15)

    config = Config(search="diamond", range=1, **options)
    return Selector(config, settings, np.zeros((16, 16), int), read, square(ZERO, 1))


def test_a_tie_goes_to_the_shortest_vector_then_up_then_left():
    order = [(0, 0), (0, -1), (-1, 0), (1, 0), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)]
    for first, vector in enumerate(order):
        assert selector_of({}).play(ZERO, reversed(order[first:])).vector == vector


def test_an_illegal_candidate_is_skipped_and_uses_no_budget():
    selector = selector_of({(2, 0): 0, (1, 1): 7}, Settings(budget=3), budgeted=True)
    assert selector.play(Vector(1, 0), PLUS).vector == (1, 1)
    assert (selector.scored, selector.cut_short) == ({(1, -1), (0, 0), (1, 1)}, False)
    assert selector.play(Vector(-1, 0), CENTRE).vector == (1, 1)
    assert (len(selector.scored), selector.cut_short) == (3, True)


def test_each_tag_keeps_its_own_winner():
    selector = selector_of({(0, 1): 5})
    assert selector.play(ZERO, PLUS, tag=1).cost == 5
    assert selector.play(ZERO, CENTRE, tag=0).cost == 100
    assert selector.play(Vector(5, 5), SQUARE, tag=2) == NO_WINNER
    assert selector.best.vector == (0, 1)


def test_the_inside_border_is_that_of_whole_blocks():
    limits = limits_of(Config(border="inside", range=20), (33, 17), Box(16, 16, 16, 16))
    assert limits == (-16, 16, -16, 0)


def test_code_lengths_are_those_of_h264():
    values = [0, 1, -1, 2, -2, 3, -3, 4, -7, 8]
    assert list(map(code_bits, values)) == [1, 3, 3, 5, 5, 5, 5, 7, 7, 9]


def test_elimination_completes_a_leader_a_stage_and_drops_who_loses_to_it():
    early, winner, loser = ([(c,) for c in costs] for costs in ([1, 8, 9], [2, 3, 4], [5, 6, 7]))
    # All take the first stage, and `early` the rest. Two take the second, and `winner` the last.
    work = (3 * 100 + 10 + 1) + (2 * 10 + 1)
    assert elimination.eliminate([loser, winner, early], [100, 10, 1], (99,)) == ((4,), work)


def test_the_quadrant_bound_is_exact_where_each_quadrant_errs_one_way():
    errors = noise(16, 16) * np.kron([[1, -1], [-1, 1]], np.ones((8, 8), int))
    assert elimination.quadrant_bound(errors, 0 * errors) == abs(errors).sum()
    assert elimination.quadrant_bound(np.roll(errors, 4, 0), 0 * errors) < abs(errors).sum() / 4


def test_a_change_of_light_is_intra_for_tm5_but_not_by_variance():
    block = noise(16, 16).astype(int) // 8
    assert decide.variance(block) == np.ceil(256 * block.var())
    assert decide.is_intra("tm5", block, block + 40)
    assert not decide.is_intra("variance", block, block + 40)
