"""What the HEVC encoder makes of a core's rows, and what its stream says of itself."""

import io
import re
from fractions import Fraction

import av
import numpy as np
import pytest
from av.bitstream import BitStreamFilterContext

from hevc.streams import decode, matcher, played, tiled
from mpeg2.streams import moved, noise, pan, written
from mvcore import InputError
from mvcore.codecs.encoder import Matched
from mvcore.codecs.hevc import Encoder
from mvcore.codecs.hevc.motion import motion_of
from mvcore_model.spec import hevc
from mvcore_model.spec.results import ROW


def rows_of(*boxes):
    rows = np.zeros(len(boxes), ROW)
    rows["x"], rows["y"], rows["w"], rows["h"] = np.transpose(boxes)
    return rows


def parts_of(motion):
    return [
        (x + side * u // 4, y + side * v // 4, side * w // 4, side * h // 4)
        for x, y, side, shape, _ in motion.units.tolist()
        for u, v, w, h in hevc.SHAPES[shape]
    ]


def shifted(picture, mvx, mvy):
    return moved(picture[0], mvx, mvy), *(moved(p, mvx // 2, mvy // 2) for p in picture[1:])


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_are_the_core_s_though_all_vectors_are_equal(seed):
    rows = tiled(328, 200, rng=np.random.default_rng(seed))
    assert sorted(parts_of(motion_of(rows, 328, 200))) == sorted(rows[[*"xywh"]].tolist())


def test_a_block_across_the_edge_is_split_and_keeps_its_vector():
    rows = rows_of((0, 0, 64, 64))
    rows["mvx"] = -1.25
    motion = motion_of(rows, 48, 24)
    assert parts_of(motion) == [
        *((0, 0, 16, 16), (16, 0, 16, 16), *((x, 16, 8, 8) for x in (0, 8, 16, 24))),
        *((32, 0, 16, 16), (32, 16, 8, 8), (40, 16, 8, 8)),
    ]
    assert (motion.vectors == (-5, 0)).all()


def test_the_coder_finds_no_vector_of_its_own():
    """All blocks but one have the true vector, which is that one's first merge candidate."""
    (first,) = noise(64, 64, 1)
    rows = tiled(64, 64, sizes=[16], cuts=[None])
    rows["mvx"] = 4

    def second_picture():
        return played([first, shifted(first, 4, 0)], lambda *_: rows, lossless_start=True)[1]

    true = second_picture()
    rows["mvx"][5] = 6
    assert len(true.data) < 20 and len(second_picture().data) > 150
    assert all(map(np.array_equal, true.reconstruction, true.source))


def test_units_that_merge_and_have_no_residual_take_under_a_bit():
    (first,), match = noise(256, 256, 1), matcher((6, -2), sizes=[8], cuts=[None])
    _, coded = played([first, shifted(first, 6, -2)], match, lossless_start=True)
    assert 8 * len(coded.data) < 32 * 32 / 2


def test_a_cut_becomes_intra():
    _, coded = played([*noise(64, 64, 1), *pan(64, 64, 1)], matcher())
    assert coded.intra == 1


def test_the_luma_of_a_core_that_predicts_is_the_only_prediction():
    clip, sizes = noise(50, 35, 1), []
    clip.append((~clip[0][0], *clip[0][1:]))

    def match(current, reference):
        sizes.extend((current.shape, reference.shape))
        return Matched(matcher()(current, reference), current)

    _, coded = Encoder(core_predicts=True, lossless_start=True).encode(clip, match)
    assert sizes == [(40, 56)] * 2 and len(coded.data) < 40
    assert np.array_equal(coded.reconstruction[0][:35], clip[1][0])


P, Q, R, S, T, NONE, ZERO = (1, 0), (2, 0), (3, 0), (4, 0), (5, 0), hevc.NO_VECTOR, (0, 0)


@pytest.mark.parametrize(
    "around, shape, candidates, predictors",
    [
        ((P, Q, R, S, T), hevc.WHOLE, [P, Q, R, S, ZERO], (S, R)),
        ((P, P, P, P, P), hevc.WHOLE, [P, ZERO, ZERO, ZERO, ZERO], (P, ZERO)),
        ((P, Q, P, Q, R), hevc.WHOLE, [P, Q, P, Q, ZERO], (Q, P)),
        ((NONE, NONE, NONE, NONE, T), hevc.WHOLE, [T, ZERO, ZERO, ZERO, ZERO], (T, ZERO)),
        ((P, P, NONE, NONE, T), hevc.THIN_LEFT, [P, T, ZERO, ZERO, ZERO], (P, ZERO)),
        ((P, Q, NONE, S, Q), hevc.TOP_BOTTOM, [P, S, Q, ZERO, ZERO], (S, Q)),
    ],
)
def test_the_candidates_and_predictors_of_a_unit_s_last_part(around, shape, candidates, predictors):
    part = len(hevc.SHAPES[shape]) - 1
    assert [hevc.merge_candidate(around, shape, part, index) for index in range(5)] == candidates
    assert hevc.predictors(around) == predictors


def test_the_bins_of_a_difference():
    """Two flags and a sign, and above 1 an Exp-Golomb code of order 1."""
    assert [*map(hevc.difference_bins, (0, -1, 2, 3, -4, 7, 8))] == [1, 3, 5, 5, 7, 7, 9]


def test_the_stream_states_its_profile_size_rate_aspect_and_colour():
    rate, aspect = Fraction(30000, 1001), Fraction(64, 45)
    encoder = Encoder(frame_rate=rate, aspect=aspect, colour=(9, 16, 9))
    data, _, notes = written(encoder, pan(51, 36, 2), matcher())
    with av.open(io.BytesIO(data), format="hevc") as container:
        context = container.streams.video[0].codec_context
        list(container.decode(video=0))
        assert (context.profile, context.level) == ("Main", 60)
        assert (context.width, context.height) == (52, 36)
        assert (context.framerate, context.sample_aspect_ratio) == (rate, aspect)
        assert (context.color_primaries, context.color_trc, context.colorspace) == (9, 16, 9)
    assert notes == ["HEVC has only even sides: 51x36 becomes 52x36"]


def test_ffmpeg_s_strict_parser_reads_and_writes_the_same_headers():
    """Unlike its decoder, that checks each field's range and every stop bit."""
    data, _, _ = written(Encoder(), pan(50, 36, 3), matcher())
    with av.open(io.BytesIO(data), format="hevc") as container:
        parser = BitStreamFilterContext("hevc_metadata", container.streams.video[0])
        packets = [each for packet in container.demux() for each in parser.filter(packet)]
    ours, theirs = (re.split(b"\0\0\0?\1", each) for each in (data, b"".join(map(bytes, packets))))
    assert ours == theirs


@pytest.mark.parametrize(
    "width, height, rate, number",
    [
        (176, 144, 15, 1),
        (352, 288, 30, 2),
        (640, 360, 30, 2.1),
        (960, 540, 30, 3),
        (1280, 720, 30, 3.1),
        (1920, 1080, 30, 4),
        (1920, 1080, 60, 4.1),
        (3840, 2160, 30, 5),
        (3840, 2160, 60, 5.1),
        (3840, 2160, 120, 5.2),
        (7680, 4320, 60, 6.1),
        (4096, 16, 1, 4),  # a side may be the root of 8 times the level's pixels
    ],
)
def test_the_level_is_the_lowest_that_holds_the_stream(width, height, rate, number):
    assert Encoder(frame_rate=rate).declaration(width, height).level.idc == round(30 * number)


# Level 1 has 128 kbit/s and a buffer of 350 kbit. Its least compression leaves 19,008 bytes for a
# first picture of QCIF, and at 15 a second 27,648 for each other.
@pytest.mark.parametrize(
    "rate, sizes, idc, high_tier",
    [
        (2, [8000] * 9, 30, False),
        (2, [8001] * 9, 60, False),  # the mean rate
        (2, [0, 43_750] + [0] * 9, 30, False),
        (2, [0, 43_751] + [0] * 9, 60, False),  # the buffer
        (2, [19_008] + [0] * 9, 30, False),
        (2, [19_009] + [0] * 9, 90, False),  # the first picture's compression
        (15, [0, 27_648] + [0] * 40, 30, False),
        (15, [0, 27_649] + [0] * 40, 60, False),  # a later one's
        (30, [2_000_000] * 9, 183, True),
    ],
)
def test_the_level_holds_the_rate_the_buffer_and_the_least_compression(rate, sizes, idc, high_tier):
    level = Encoder(frame_rate=rate).declaration(176, 144, sizes).level
    assert (level.idc, level.high_tier) == (idc, high_tier)


def stated_level(data):
    with av.open(io.BytesIO(data), format="hevc") as container:
        return container.streams.video[0].codec_context.level


def test_noise_is_written_with_the_level_of_its_bits():
    data, sizes, _ = written(Encoder(frame_rate=15), noise(176, 144, 3), matcher())
    assert 19_008 < sizes[0] < 41_472  # what levels 2.1 and 3 allow a first picture
    assert (stated_level(data), len(decode(data))) == (90, 3)


def test_a_rate_beyond_every_level_gets_a_note():
    data, _, notes = written(Encoder(frame_rate=Fraction(1000)), pan(16, 16, 1), None)
    assert (stated_level(data), len(decode(data))) == (186, 1)
    assert ["no level of HEVC" in note for note in notes] == [True]


@pytest.mark.parametrize(
    "change, reason",
    [
        ({"mvx": 0.125}, "quarter"),
        ({"mvx": 2048}, "longer"),
        ({"mvy": np.nan}, "longer"),
        ({"w": 6}, "grid of 4"),
        ({"w": 0}, "grid of 4"),
        ({"h": 128}, "64 at most"),
        ({"y": -16}, "grid of 4"),
        ({"x": 16}, "exactly once"),
        ({"x": 1 << 30}, "exactly once"),
        ({"w": 32}, "exactly once"),
        ({"h": 8}, "exactly once"),
    ],
)
def test_rows_that_hevc_cannot_hold_are_refused(change, reason):
    rows = tiled(32, 32, sizes=[16], cuts=[None])
    for name, value in change.items():
        rows[name][0] = value
    with pytest.raises(InputError, match=reason):
        played(pan(32, 32, 2), lambda *_: rows)


def test_parts_of_4x4_are_refused():
    with pytest.raises(InputError, match="two halves"):
        motion_of(rows_of((0, 0, 8, 4), (0, 4, 4, 4), (4, 4, 4, 4)), 8, 8)
