"""The coder's decisions, what a stream declares, and what is refused."""

import io
from fractions import Fraction

import av
import numpy as np
import pytest
from numpy.lib.recfunctions import append_fields

from h264.streams import SHAPES, assert_plays, decode, matcher, tiled
from mpeg2.streams import noise, pan, stream, written
from mvcore import InputError
from mvcore.codecs.h264 import Encoder, lambda_for

WHOLE = [(16, 16)]


def coded(clip, match, **options):
    return list(Encoder(**options).encode(clip, match))


def test_lambda_doubles_with_six_of_qp_and_is_never_zero():
    assert list(map(lambda_for, (0, 12, 22, 27, 32, 37, 51))) == [1, 1, 3, 6, 10, 18, 91]


def second_of(clip, rows):
    pictures = coded(clip, lambda *_: rows, lossless_start=True)
    assert_plays(pictures)
    return pictures[1]


def with_skip(rows):
    return append_fields(rows, "skip", np.ones(len(rows), bool), usemask=False)


def brightened(*steps):
    """A picture of noise, and the same with a step added to each plane."""
    (first,) = noise(96, 64, 1, values=range(1, 200))
    return [first, tuple(plane + step for plane, step in zip(first, steps, strict=True))]


def test_a_still_picture_is_skipped_at_the_skip_vector():
    assert len(second_of(brightened(0, 0, 0), tiled(96, 64, WHOLE)).data) < 12


@pytest.mark.parametrize("shape", SHAPES[1:])
def test_a_split_macroblock_is_never_skipped(shape):
    still = second_of(brightened(0, 0, 0), with_skip(tiled(96, 64, [shape])))
    assert len(still.data) > 24  # a byte or more for each macroblock


def test_the_coder_does_not_try_the_skip_vector_by_itself():
    rows = tiled(96, 64, WHOLE)
    rows["mvx"] = 3
    assert len(second_of(brightened(0, 0, 0), rows).data) > 1000


def test_a_core_s_skip_drops_the_residual():
    clip, rows = brightened(20, 0, 0), tiled(96, 64, WHOLE)
    skipped, plain = second_of(clip, with_skip(rows)), second_of(clip, rows)
    assert len(skipped.data) < 12 < len(plain.data)
    assert np.array_equal(skipped.reconstruction[0], clip[0][0])


def test_a_core_s_skip_keeps_the_residual_of_chroma():
    before, after = clip = brightened(20, 20, 0)
    luma, cb, _ = second_of(clip, with_skip(tiled(96, 64, WHOLE))).reconstruction
    assert np.array_equal(luma, before[0])
    assert np.abs(cb.astype(int) - after[1]).max() <= 2


def test_a_core_s_skip_counts_only_at_the_skip_vector():
    rows = tiled(96, 16, WHOLE)  # in the first row, the skip vector is (0, 0)
    rows["mvx"] = 2
    clip = noise(96, 16, 2)
    assert second_of(clip, with_skip(rows)).data == second_of(clip, rows).data


@pytest.mark.parametrize("step, dropped", [(4, True), (8, False)])
def test_a_lone_level_of_one_is_dropped(step, dropped):
    (first,) = noise(16, 16, 1, values=range(1, 200))
    luma = first[0].copy()
    luma[:4, :4] += step  # at QP 28, a DC level for each 4
    _, second = coded([first, (luma, *first[1:])], matcher(), qp=28, lossless_start=True)
    assert np.array_equal(second.reconstruction[0], first[0] if dropped else luma)


def test_true_vectors_save_bits():
    right, wrong = (coded(pan(96, 64, 2), matcher(v, shapes=WHOLE))[1] for v in ((2, 0), (-2, 0)))
    assert 3 * len(right.data) < len(wrong.data)


def test_a_cut_is_coded_as_intra():
    _, cut, after = coded(noise(64, 48, 1) + pan(64, 48, 2), matcher((2, 0)))
    assert (cut.intra, after.intra) == (1, 0)


def test_a_core_s_intra_flags_are_obeyed():
    _, second = coded(noise(64, 48, 1) * 2, matcher(intra=1), lossless_start=True)
    assert second.intra == 1


@pytest.mark.parametrize("reference", ["reconstructed", "source"])
def test_the_core_searches_the_picture_before_at_its_own_size(reference):
    clip, seen = pan(33, 17, 2), []

    def match(current, before):
        seen.append(before)
        return tiled(33, 17)

    first, _ = coded(clip, match, reference=reference)
    expected = clip[0][0] if reference == "source" else first.reconstruction[0][:17, :33]
    assert np.array_equal(seen, [expected])


def test_parts_outside_the_picture_need_no_row():
    rows = tiled(24, 24, [(8, 8)])
    rows["mvx"] = 2
    pictures = coded(pan(24, 24, 2), lambda *_: rows[(rows["x"] < 24) & (rows["y"] < 24)])
    assert_plays(pictures)
    assert stream(pictures) == stream(coded(pan(24, 24, 2), lambda *_: rows))


def test_the_stream_states_its_profile_size_rate_and_aspect():
    rate, aspect = Fraction(30000, 1001), Fraction(64, 45)
    data, _, notes = written(Encoder(frame_rate=rate, aspect=aspect), pan(51, 36, 2), matcher())
    with av.open(io.BytesIO(data), format="h264") as container:
        context = container.streams.video[0].codec_context
        list(container.decode(video=0))
        assert (context.profile, context.level) == ("Constrained Baseline", 12)
        assert (context.width, context.height) == (52, 36)
        assert (context.framerate, context.sample_aspect_ratio) == (rate, aspect)
    assert notes == ["H.264 has only even sides: 51x36 becomes 52x36"]


@pytest.mark.parametrize(
    "width, height, rate, range_y, idc",
    [
        (176, 144, 15, 63, 10),
        (176, 144, 15, 64, 11),
        (352, 288, 30, 16, 13),
        (720, 576, 25, 16, 30),
        (1280, 720, 30, 16, 31),
        (1920, 1080, 30, 64, 40),
        (1920, 1080, 60, 64, 42),
        (3840, 2160, 60, 64, 52),
        (4096, 16, 1, 7, 40),  # a side may be the root of 8 times the level's macroblocks
        (16, 16, 240, 7, 60),
    ],
)
def test_the_level_is_the_lowest_that_holds_the_stream(width, height, rate, range_y, idc):
    assert Encoder(frame_rate=rate, range_y=range_y).declaration(width, height).level.idc == idc


# Level 1 has 64 kbit/s and a buffer of 175 kbit. At two QCIF pictures a second, its least
# compression leaves 19,008 bytes for the first picture, and 142,560 for each other.
@pytest.mark.parametrize(
    "rate, sizes, idc",
    [
        (2, [4000] * 9, 10),
        (2, [4001] * 9, 11),  # the mean rate
        (2, [0, 21_875] + [0] * 9, 10),
        (2, [0, 21_876] + [0] * 9, 11),  # the buffer
        (2, [0] * 50 + [10_000] * 2, 10),
        (2, [0] * 50 + [10_000] * 3, 11),  # a burst that drains it
        (2, [19_008] + [0] * 9, 10),
        (2, [19_009] + [0] * 9, 21),  # the first picture's compression
        (15, [0, 19_008] + [0] * 40, 10),
        (15, [0, 19_009] + [0] * 40, 11),  # a later one's
    ],
)
def test_the_level_holds_the_rate_the_buffer_and_the_least_compression(rate, sizes, idc):
    assert Encoder(frame_rate=rate, range_y=7).declaration(176, 144, sizes).level.idc == idc


def test_noise_is_written_with_the_level_of_its_bits():
    data, sizes, _ = written(Encoder(frame_rate=15, range_y=7), noise(176, 144, 3), matcher())
    assert 22_604 < sizes[0] < 45_209  # what levels 2.2 and 3 allow a first picture
    assert (data[7], len(decode(data))) == (30, 3)


def test_a_rate_beyond_every_level_gets_a_note():
    data, _, notes = written(Encoder(frame_rate=Fraction(1000)), pan(16, 16, 1), None)
    assert (data[7], len(decode(data))) == (62, 1)
    assert ["no level" in note for note in notes] == [True]


@pytest.mark.parametrize(
    "change, reason",
    [
        ({"mvx": 0.125}, "quarter"),
        ({"mvx": 2048}, "longer"),
        ({"mvy": -64.25}, "longer"),
        ({"mvy": np.nan}, "longer"),
        ({"w": 4}, "only partitions"),
        ({"w": 32, "h": 32}, "only partitions"),
        ({"x": 8}, "only partitions"),
        ({"x": 32}, "no macroblock"),
        ({"y": -16}, "no macroblock"),
        ({"x": 16}, "exactly once"),
        ({"h": 8}, "exactly once"),
    ],
)
def test_rows_that_h264_cannot_hold_are_refused(change, reason):
    rows = tiled(32, 32, WHOLE)
    for name, value in change.items():
        rows[name][0] = value
    with pytest.raises(InputError, match=reason):
        coded(pan(32, 32, 2), lambda *_: rows)


@pytest.mark.parametrize(
    "clip, options, reason",
    [
        ([], {}, "no frames"),
        (pan(16, 16, 1) + pan(32, 16, 1), {}, "4:2:0 of 16x16"),
        (pan(16, 16, 1), {"qp": 52}, "0 to 51"),
        (pan(16, 16, 1), {"frame_rate": 0}, "above 0"),
    ],
)
def test_bad_input_is_refused(clip, options, reason):
    with pytest.raises(InputError, match=reason):
        coded(clip, matcher(), **options)
