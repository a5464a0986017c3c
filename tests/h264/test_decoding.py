"""FFmpeg's decode equals the encoder's reconstruction, bit for bit."""

from itertools import product

import numpy as np
import pytest

from h264.streams import SHAPES, assert_plays, decode, matcher, predicted_luma, tiled
from mpeg2.streams import flat, moved, noise, pan, planes, psnr, speckled, stream
from mvcore import Estimator, Settings, preset
from mvcore.codecs.h264 import Encoder


def played(clip, match, **options):
    coded = list(Encoder(**options).encode(clip, match))
    assert_plays(coded)
    return coded


@pytest.mark.parametrize("qp", range(52))
def test_every_qp_on_texture_noise_and_saturated_pictures(qp):
    size = 96, 64
    clip = pan(*size, 3) + speckled(*size, 3) + noise(*size, 2) + noise(*size, 3, values=[0, 255])
    played(clip + flat(*size, 0, 255, 255, 0), matcher((2, 0), spread=1, intra=0.05), qp=qp)


@pytest.mark.parametrize("size", [(1, 1), (2, 2), (15, 17), (16, 16), (50, 35), (33, 8), (8, 200)])
def test_any_size(size):
    coded = played(pan(*size, 3), matcher((2, 0), spread=2), qp=20)
    assert coded[-1].reconstruction[0].shape == tuple(side + side % 2 for side in size[::-1])


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape(shape):
    coded = played(pan(96, 64, 4), matcher((2, 0), spread=1, shapes=[shape]), qp=20)
    assert max(picture.intra for picture in coded[1:]) < 0.5


@pytest.mark.parametrize("phase", list(product(range(4), repeat=2)))
def test_what_ffmpeg_predicts_at_each_phase_is_coded_without_loss(phase):
    (first,), match = (
        noise(48, 48, 1, range(1, 256)),
        matcher(np.divide(phase, 4) + np.array([-3, 2])),
    )
    second = predicted_luma(first[0], match(first[0], first[0])), *first[1:]
    _, coded = played([first, second], match, qp=30, lossless_start=True)
    assert coded.intra == 0
    assert np.array_equal(coded.reconstruction[0], second[0])


@pytest.mark.parametrize("vector", [(-2040, 0), (2040, 3), (0, 500), (5, -500), (-20, -20), (9, 9)])
def test_vectors_far_beyond_the_edge(vector):
    (first,) = noise(50, 36, 1)
    luma = predicted_luma(first[0], matcher(vector, spread=5)(first[0], first[0]))[:36, :50]
    options = {"range_y": 511, "lossless_start": True}
    _, coded = played([first, (luma, *first[1:])], matcher(vector, spread=5), **options)
    assert coded.intra < 0.5


def test_a_clip_longer_than_the_frame_numbers():
    assert len(played(pan(16, 16, 40), matcher((2, 0)))) == 40


@pytest.mark.parametrize("values", [range(256), [0], [0, 1, 2, 3]])
def test_pcm_is_the_source_but_for_samples_of_zero(values):
    clip = noise(34, 18, 1, values)
    (frame,) = decode(stream(played(clip, None, lossless_start=True)))
    assert all(map(np.array_equal, planes(frame), (plane.clip(1) for plane in clip[0])))


def test_levels_beyond_the_baseline_s_codes_lose_nothing():
    clip = flat(32, 32, 255, 1, 255)
    for picture, source in zip(played(clip, matcher(), qp=0), clip, strict=True):
        assert all(map(np.array_equal, picture.reconstruction, source))


def test_a_macroblock_that_would_overflow_a_decoder_s_16_bits_becomes_pcm():
    (first,) = noise(640, 480, 1, values=[0, 255])
    y, x = np.indices(first[0].shape)
    luma = np.where((y % 16 < 4) & (x % 16 < 4), ~first[0], first[0])  # errors of 255 and -255
    _, coded = played([first, (luma, *first[1:])], matcher(), qp=50, lossless_start=True)
    assert 0 < coded.intra < 0.1


def test_no_macroblock_takes_more_than_the_standard_s_3200_bits():
    for picture in played(noise(64, 64, 3), matcher(), qp=0):
        assert 16 * 384 < len(picture.data) <= 16 * 400


def test_a_macroblock_that_falls_back_to_pcm_has_no_zero():
    clip = noise(32, 32, 2, values=[0, 255])
    for picture in played(clip, matcher(), qp=0):
        assert np.array_equal(picture.reconstruction[0], picture.source[0].clip(1))


def test_six_more_qp_double_the_error():
    clip = noise(64, 64, 1)
    fine, coarse = (played(clip, None, qp=qp)[0].reconstruction[0] for qp in (20, 26))
    assert psnr(clip[0][0], fine) - psnr(clip[0][0], coarse) == pytest.approx(6, abs=0.4)


def test_ffmpeg_s_prediction_by_whole_pixels_is_a_shift():
    (luma, _, _), rows = noise(40, 24, 1)[0], tiled(40, 24)
    rows["mvx"], rows["mvy"] = rows["x"] // 8 - 3, 30 - rows["y"] * 2
    predicted, whole = predicted_luma(luma, rows), np.pad(luma, (0, 8), mode="edge")
    for x, y, w, h, mvx, mvy in rows[["x", "y", "w", "h", "mvx", "mvy"]].tolist():
        part = np.s_[y : y + h, x : x + w]
        assert np.array_equal(predicted[part], moved(whole, int(mvx), int(mvy))[part])


@pytest.mark.parametrize("qp", [0, 27, 51])
def test_ffmpeg_plays_a_stream_with_the_core_s_skips(qp):
    core, flags = Estimator(preset("h264").config, Settings(qp=qp)), []

    def match(current, before):
        rows = core.pair(current, before).rows
        flags.extend(rows["skip"])
        return rows

    assert_plays(list(Encoder(qp=qp).encode(pan(96, 64, 4), match)))
    assert any(flags) or qp == 0
