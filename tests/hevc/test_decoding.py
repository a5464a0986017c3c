"""FFmpeg's decode equals the encoder's reconstruction, bit for bit."""

from itertools import product

import numpy as np
import pytest

from hevc.streams import CUTS, matcher, played
from mpeg2.streams import flat, moved, noise, pan, psnr, speckled


@pytest.mark.parametrize("qp", range(52))
def test_every_qp_on_texture_noise_and_saturated_pictures(qp):
    size = 104, 72
    clip = pan(*size, 3) + speckled(*size, 2) + noise(*size, 1) + noise(*size, 2, values=[0, 255])
    played(clip + flat(*size, 0, 255, 0), matcher((2, 0), spread=1, intra=0.05, seed=qp), qp=qp)


@pytest.mark.parametrize(
    "size", [(1, 1), (2, 2), (15, 17), (64, 64), (50, 35), (33, 8), (8, 200), (130, 66), (191, 121)]
)
def test_any_size(size):
    coded = played(pan(*size, 3), matcher((2, 0), spread=2), qp=20)
    assert coded[-1].reconstruction[0].shape == tuple(side + side % 2 for side in size[::-1])


@pytest.mark.parametrize("side, cut", list(product((8, 16, 32, 64), CUTS)))
def test_every_unit_in_every_shape(side, cut):
    match = matcher((2, 0), spread=0.5, sizes=[side], cuts=[cut])
    coded = played(pan(128, 128, 3), match, qp=26)
    assert max(picture.intra for picture in coded[1:]) < 0.1


@pytest.mark.parametrize("side", [8, 16, 32, 64])
def test_intra_units_of_every_size(side):
    coded = played(pan(200, 136, 2), matcher(intra=1, sizes=[side]), qp=30)
    assert coded[1].intra == 1 and psnr(coded[1].source[0], coded[1].reconstruction[0]) > 30


@pytest.mark.parametrize("choices", [2, 3, 6, 50])
def test_random_tilings_whose_neighbours_share_vectors(choices):
    match = matcher((2, 0), spread=0.5, intra=0.1, choices=choices)
    coded = played(pan(200, 136, 8), match, qp=34)
    assert 0 < np.mean([picture.intra for picture in coded[1:]]) < 0.3


def test_vectors_of_zero_among_others():
    coded = played(pan(200, 136, 1) * 8, matcher(spread=0.25, intra=0.1, choices=5), qp=34)
    assert np.mean([picture.intra for picture in coded[1:]]) < 0.3


def test_each_phase_of_luma_and_chroma():
    for phase in product(range(8), repeat=2):
        _, coded = played(pan(24, 24, 2), matcher(np.add(phase, (4, -4)) / 4), qp=40)
        assert coded.intra < 0.5


@pytest.mark.parametrize(
    "vector", [(-2040, 0), (2040, 3), (0, 2040), (5, -2040), (-20, -20), (30, 25), (-70, 9)]
)
def test_vectors_far_beyond_the_edge(vector):
    (first,) = pan(72, 56, 1)
    chroma = (moved(plane, vector[0] // 2, vector[1] // 2) for plane in first[1:])
    second = moved(first[0], *vector), *chroma
    _, coded = played([first, second], matcher(vector, spread=0.75), qp=30, lossless_start=True)
    assert coded.intra < 0.75


def test_a_clip_longer_than_the_order_counts():
    assert len(played(pan(16, 16, 40), matcher((2, 0)))) == 40


@pytest.mark.parametrize("values", [range(256), [0], [0, 1, 2, 3]])
def test_a_lossless_start_is_the_source(values):
    clip = noise(34, 18, 1, values)
    (coded,) = played(clip, None, lossless_start=True)
    assert all(map(np.array_equal, coded.reconstruction, clip[0]))


@pytest.mark.parametrize("side", [8, 64])
def test_noise_takes_hardly_more_than_its_raw_bytes(side):
    """The profile allows a CTU five thirds of them."""
    _, coded = played(noise(64, 64, 2, values=[0, 255]), matcher(sizes=[side]), qp=0)
    assert all(map(np.array_equal, coded.reconstruction, coded.source))
    assert len(coded.data.replace(b"\0\0\3", b"\0\0")) < 1.05 * 64 * 64 * 3 / 2


def test_zero_words_follow_a_picture_with_too_many_bins_for_its_bytes():
    """Each unit has the same fine pattern, so CABAC learns to expect its many bins."""
    waves = (np.cos((np.arange(n) + 0.5) * np.pi * (m - 1) / m) for n, m in ((256, 8), (128, 4)))
    luma, chroma = (np.round(128 + 20 * np.outer(wave, wave)).astype(np.uint8) for wave in waves)
    match = matcher(sizes=[8], cuts=[None])
    plain, patterned = played([*flat(256, 256, 128), (luma, chroma, chroma)], match, qp=30)
    assert patterned.data.endswith(b"\0\0\3" * 4) and not plain.data.endswith(b"\0\0\3")


def test_six_more_qp_double_the_error():
    clip = noise(128, 128, 1)
    fine, coarse = (played(clip, None, qp=qp)[0].reconstruction for qp in (23, 29))
    for source, one, other in zip(clip[0], fine, coarse, strict=True):
        assert psnr(source, one) - psnr(source, other) == pytest.approx(6, abs=0.6)
