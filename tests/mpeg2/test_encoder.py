import io
import re
from fractions import Fraction

import av
import numpy as np
import pytest

from mpeg2.streams import (
    assert_plays,
    decode,
    matcher,
    noise,
    pan,
    planes,
    psnr,
    shapes,
    stream,
    written,
)
from mvcore.codecs.mpeg2 import Encoder
from mvcore_model.errors import InputError


def encode(pictures, match=None, **options):
    return list(Encoder(**options).encode(pictures, match or matcher()))


def flat(width, height, value=90):
    return tuple(np.full(shape, value, np.uint8) for shape in shapes(width, height))


@pytest.mark.parametrize("qscale", [1, 2, 8, 31])
@pytest.mark.parametrize("size", [(1, 1), (17, 16), (19, 35), (176, 144)])
def test_ffmpeg_plays_any_size_at_any_quantiser(size, qscale):
    assert_plays(encode(pan(*size, 14), matcher(spread=7, intra=0.2), qscale=qscale))


@pytest.mark.parametrize("size", [(24, 2800), (24, 2801), (16, 8191), (4100, 20)])
def test_ffmpeg_plays_sizes_that_need_the_extensions(size):
    assert_plays(encode(pan(*size, 2), matcher(spread=3, intra=0.1)))


@pytest.mark.parametrize("spread", [1, 8, 16, 32, 64])
def test_ffmpeg_follows_vectors_of_every_length(spread):
    assert_plays(encode(pan(320, 240, 4), matcher(spread=spread, intra=0.05), qscale=31))


@pytest.mark.parametrize("length", [-16.5, -16, -8.5, -8, 7.5, 8, 15.5, 16, 64])
def test_ffmpeg_follows_vectors_at_the_limits_of_an_f_code(length):
    assert_plays(encode(pan(112, 112, 2), matcher((length, length))))


@pytest.mark.parametrize("qscale", [1, 20, 31])
def test_ffmpeg_plays_the_largest_differences(qscale):
    flashes = [flat(48, 32, 255 * (n % 2)) for n in range(4)]
    assert_plays(encode(flashes + noise(48, 32, 10, values=(0, 255)), qscale=qscale))


def test_ffmpeg_reads_every_run_and_level():
    """Each macroblock differs from grey by one coefficient, so a wrong code cannot hide."""
    wave = np.cos(np.outer(np.arange(8), np.arange(8) + 0.5) * np.pi / 8) / 2
    wave[0] /= np.sqrt(2)
    amplitudes = 8 * (np.arange(1, 43) + 0.5) * (-1) ** np.arange(42)
    waves = np.einsum("vy,ux,a->vuyax", wave, wave, amplitudes).reshape(64, 8, 42, 8)
    luma = np.rint(128 + np.tile(waves, (1, 2, 1, 2))).astype(np.uint8).reshape(1024, 672)
    grey = flat(672, 1024, 128)
    coded = encode([grey, (luma, *grey[1:])], qscale=4)
    shown = planes(decode(stream(coded))[1])[0]
    assert np.abs(shown.astype(int) - coded[1].reconstruction[0]).max() <= 1
    assert np.abs(shown.astype(int) - luma).max() <= 1


def test_ffmpeg_reads_every_block_pattern_and_length_of_skip():
    before, after = flat(1280, 1024), flat(1280, 1024)
    for pattern in range(1, 64):
        y, x = 16 * pattern, 16 * (pattern + 8 * (pattern > 60))
        blocks = [after[0][y + v :, x + u :] for v in (0, 8) for u in (0, 8)]
        blocks += [plane[y // 2 :, x // 2 :] for plane in after[1:]]
        for bit, block in enumerate(blocks):
            block[:8, :8] += 61 * (pattern >> bit & 1)
    shown = planes(decode(stream(encode([before, after], qscale=8)))[1])
    for wanted, plane in zip(after, shown, strict=True):
        assert np.array_equal(wanted, plane)


def test_ffmpeg_objects_to_a_damaged_stream():
    data = stream(encode(pan(64, 48, 2)))
    with pytest.raises(av.InvalidDataError):
        decode(data[:-100] + data[-90:])


def test_a_still_picture_costs_only_the_ends_of_its_slices():
    first, second = encode([flat(352, 288)] * 2)
    assert len(second.data) <= 18 * 9 + 22 < len(first.data)


def test_every_twelfth_picture_is_intra_and_starts_a_stream():
    coded = encode(pan(32, 32, 26))
    assert [n for n, frame in enumerate(decode(stream(coded))) if frame.key_frame] == [0, 12, 24]
    assert_plays(coded[12:])


def test_a_finer_quantiser_buys_quality_with_bits():
    runs = [encode(pan(64, 48, 3), matcher((2, 0)), qscale=qscale) for qscale in (31, 8, 1)]
    sizes = [len(stream(run)) for run in runs]
    quality = [min(map(psnr, run[-1].source, run[-1].reconstruction)) for run in runs]
    assert sizes[0] < sizes[1] < sizes[2]
    assert 22 < quality[0] < quality[1] < 45 < quality[2]


def test_true_vectors_save_bits():
    true, still = (encode(pan(176, 144, 2), matcher(vector))[1] for vector in ((2, 0), (0, 0)))
    assert len(true.data) < len(still.data) / 3


@pytest.mark.parametrize("reference", ["source", "reconstructed"])
def test_the_search_is_given_the_chosen_reference(reference):
    given = []

    def match(current, searched):
        given.append(searched)
        return matcher()(current, searched)

    first, _ = encode(pan(30, 20, 2), match, reference=reference)
    wanted = first.source if reference == "source" else first.reconstruction
    assert np.array_equal(given, [wanted[0]])


@pytest.mark.parametrize("rate", ["24000/1001", "25", "30000/1001", "60", "15", "25/2", "120"])
def test_ffmpeg_finds_the_frame_rate(rate):
    data = stream(encode(pan(16, 16, 2), frame_rate=Fraction(rate)))
    with av.open(io.BytesIO(data), format="mpegvideo") as container:
        assert container.streams.video[0].codec_context.framerate == Fraction(rate)


@pytest.mark.parametrize(
    ("size", "rate", "level"),
    [((720, 576), 25, 8), ((720, 576), 30, 6), ((352, 288), 50, 6), ((1920, 1080), 30, 4)],
)
def test_the_level_is_the_lowest_that_holds_the_stream(size, rate, level):
    data = stream(encode([flat(*size)], frame_rate=Fraction(rate)))
    with av.open(io.BytesIO(data), format="mpegvideo") as container:
        context = container.streams.video[0].codec_context
        assert (context.profile, context.level) == ("Main", level)


def declared(data):
    """The level's code, the bits a second and the buffer's bits, of each sequence header."""
    for found in re.finditer(b"\0\0\1\xb3(.{8})\0\0\1\xb5(.{6})", data, re.DOTALL):
        header, extension = (f"{int.from_bytes(part):0{8 * len(part)}b}" for part in found.groups())
        rate, buffer = extension[19:31] + header[32:50], extension[32:40] + header[51:61]
        yield int(extension[8:12], 2), 400 * int(rate, 2), 16384 * int(buffer, 2)


def test_every_sequence_header_has_the_level_of_the_real_rate():
    clip = [flat(352, 288)] * 6 + noise(352, 288, 7)
    data, sizes, notes = written(Encoder(qscale=1), clip, matcher())
    assert 15e6 < 8 * 25 * np.mean(sizes) < 60e6
    assert list(declared(data)) == [(6, 60e6, 448 * 16384)] * 2
    assert (len(decode(data)), notes) == (13, [])


@pytest.mark.parametrize(("largest", "level"), [(112 * 2048, 8), (112 * 2048 + 1, 6)])
def test_the_level_s_buffer_holds_the_largest_picture(largest, level):
    assert Encoder().declaration(352, 288, [largest] + [0] * 11).level.code == level


def test_beyond_every_level_the_header_has_the_real_rate_and_buffer():
    declaration = Encoder().declaration(1920, 1080, [2048 * 1500] * 2)
    assert list(declared(declaration.opening())) == [(4, 25 * 16384 * 1500, 16384 * 1500)]
    assert ["no level" in note for note in declaration.notes()] == [True]


@pytest.mark.parametrize("frames", [1, 2, 12, 13, 40])
@pytest.mark.parametrize("bitrate", [200_000, 500_000, 1_500_000])
def test_a_bit_rate_is_met_by_coding_and_not_by_stuffing(frames, bitrate):
    cut = pan(176, 144, frames)[: -(frames // 4) or None] + pan(176, 144, frames // 4, seed=5)
    coded = encode(cut, matcher((2, 0)), bitrate=bitrate)
    size = len(stream(coded))
    assert size * 8 * 25 / frames == pytest.approx(bitrate, rel=0.02)
    assert sum(picture.stuffing for picture in coded) <= 0.02 * size
    assert_plays(coded)


def test_a_bit_rate_comes_near_the_quality_of_the_quantiser_that_costs_as_much():
    clip = pan(176, 144, 30)
    fixed = encode(clip, matcher((2, 0)), qscale=6)
    paced = encode(clip, matcher((2, 0)), bitrate=len(stream(fixed)) * 8 * 25 // 30)
    quality = [[psnr(p.source[0], p.reconstruction[0]) for p in run] for run in (fixed, paced)]
    assert np.mean(quality[1]) == pytest.approx(np.mean(quality[0]), abs=1)


def test_a_bit_rate_below_that_of_the_coarsest_quantiser_is_met():
    clip = noise(96, 64, 14)
    size = len(stream(encode(clip, qscale=31))) // 2
    coded = encode(clip, bitrate=size * 8 * 25 // 14)
    assert len(stream(coded)) == pytest.approx(size, rel=0.02)
    assert_plays(coded)


def test_a_bit_rate_just_above_the_cost_of_the_vectors_is_met():
    clip = pan(176, 144, 18)
    with pytest.raises(InputError, match="too low") as refusal:
        encode(clip, matcher(spread=7), bitrate=1)
    bitrate = int(str(refusal.value).split()[-1]) * 5 // 4
    coded = encode(clip, matcher(spread=7), bitrate=bitrate)
    assert len(stream(coded)) * 8 * 25 / 18 == pytest.approx(bitrate, rel=0.02)


def test_a_bit_rate_that_the_clip_cannot_use_is_filled():
    coded = encode([flat(32, 32)] * 5, bitrate=200_000)
    assert len(stream(coded)) == 5000
    assert all(picture.stuffing > 800 for picture in coded)
    assert_plays(coded)


def test_a_long_clip_is_read_two_groups_ahead_at_most():
    pictures = iter([flat(16, 16)] * 100)
    next(Encoder(bitrate=50_000).encode(pictures, matcher()))
    assert len(list(pictures)) == 100 - 24


@pytest.mark.parametrize(
    ("pictures", "options", "cause"),
    [
        ([], {}, "no frames"),
        ([flat(4096, 16)], {}, "4096x16"),
        ([flat(16, 16), flat(32, 16)], {}, "4:2:0 of 16x16"),
        ([flat(16, 16)[:1] * 3], {}, "4:2:0"),
        ([flat(16, 16)], {"qscale": 0}, "from 1 to 31"),
        ([flat(16, 16)], {"qscale": 32}, "from 1 to 31"),
        ([flat(16, 16)], {"bitrate": 0}, "bit rate"),
        ([flat(16, 16)], {"qscale": 4, "bitrate": 9000}, "not both"),
        ([flat(16, 16)], {"reference": "next"}, "reconstructed or source"),
        ([flat(16, 16)], {"frame_rate": Fraction(0)}, "frame rate"),
        (noise(64, 64, 3), {"bitrate": 1000}, "1000 is too low"),
        ([flat(32, 32)] * 2, {"match": matcher((0.5, 0), inside=False)}, "leaves the frame"),
        ([flat(32, 32)] * 2, {"match": matcher((0, -0.5), inside=False)}, "leaves the frame"),
    ],
)
def test_what_cannot_be_coded_is_refused(pictures, options, cause):
    with pytest.raises(InputError, match=cause):
        encode(pictures, **options)
