"""The frame rate, the colour range and the shape of pixels, from a clip to what is written."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from app.reading import FRAMES, assert_reads, feed, refusal, saved
from app.videos import coded, noise, timed, y4m
from mvcore import open_clip

pytestmark = pytest.mark.usefixtures("folder")


UNEVEN = np.cumsum([17, 61, 72] * 40)


def rate_of(source, **options):
    notes = []
    with open_clip(source, notify=notes.append, **options) as clip:
        return clip.rate, notes


def stream_of(path):
    with av.open(path) as container:
        video = container.streams.video[0]
        return video.guessed_rate, video.sample_aspect_ratio


def gif():
    first, *rest = map(Image.fromarray, FRAMES)
    first.save("a.gif", save_all=True, append_images=rest, duration=70)
    return "a.gif"


@pytest.mark.parametrize(
    ("make", "rate"),
    [
        (lambda: timed("a.webm", np.arange(32) * 1000 / 31), 31),
        (lambda: timed("a.mp4", [0, 10, 20, 30, 500], "libx264"), 8),
        (lambda: feed("pipe", Path(timed("a.webm", UNEVEN)).read_bytes()), 20),
        (gif, 100 / 7),
    ],
    ids=["WebM", "variable", "pipe", "GIF"],
)
def test_time_stamps_give_the_mean_rate_with_a_note(make, rate):
    found, (note,) = rate_of(make())
    assert found == pytest.approx(rate, rel=1e-3)
    assert "the mean by its time stamps (--frame-rate)" in note


@pytest.mark.parametrize("kind", ["mp4", "mkv", "ts", "h264"])
def test_a_stated_rate_is_kept_with_no_note(kind):
    assert rate_of(coded(f"a.{kind}", noise(frames=9), options={})) == (25, [])


def test_an_assumed_rate_is_said_only_when_it_is_used():
    assert_reads(saved(y4m(FRAMES, "")))
    rate, (note,) = rate_of("clip.y4m")
    assert rate == 25 and "25 frames a second are assumed (--frame-rate)" in note
    assert rate_of("clip.y4m", frame_rate=23.976) == (Fraction(24000, 1001), [])


@pytest.mark.parametrize("rate", ["0", "fast", "1/0", "1e999", "-5", "nan", "100001"])
def test_a_bad_rate_is_refused(rate):
    assert "a frame rate is" in refusal(None, frame_rate=rate)


def test_the_overlay_and_the_bit_rate_follow_the_mean_rate(mvcore):
    timed("a.webm", np.arange(21) * 50 + np.arange(21) % 2 * 7)
    assert "time stamps" in mvcore("estimate", "a.webm", "--overlay", "o.mp4").err
    assert stream_of("o.mp4")[0] == 20
    assert mvcore("encode", "a.webm", "--bitrate", "40k", "-o", "a.m2v").status == 0
    assert Path("a.m2v").stat().st_size == pytest.approx(40_000 / 8 * 21 / 20, rel=0.02)


STEPS = np.repeat([[0, 8, 128, 247, 255]], 16, axis=1).repeat(16, axis=0).astype(np.uint8)
SQUEEZED = [16, 23, 126, 228, 235]


@pytest.mark.parametrize(
    ("clip", "options", "levels", "note"),
    [
        (".", "--frame-rate 25", SQUEEZED, ""),
        ("full.y4m", "", SQUEEZED, ""),
        ("full.mp4", "", SQUEEZED, ""),
        ("plain.y4m", "--color-range full", SQUEEZED, ""),
        ("full.y4m", "--color-range limited", STEPS[0, ::16], ""),
        ("plain.y4m", "", STEPS[0, ::16], "limited range is assumed (--color-range)"),
        ("grey.y4m", "", SQUEEZED, "full range is assumed (--color-range)"),
    ],
)
def test_mpeg2_gets_limited_range(mvcore, clip, options, levels, note):
    for number in range(2):
        Image.fromarray(STEPS).convert("RGB").save(f"{number}.png")
    saved(y4m([STEPS] * 2, "F25:1 C420 XCOLORRANGE=FULL"), "full.y4m")
    saved(y4m([STEPS] * 2), "plain.y4m")
    saved(y4m([STEPS] * 2, "F25:1 Cmono", 0), "grey.y4m")
    coded("full.mp4", [STEPS] * 2, prepare=lambda s: setattr(s.codec_context, "color_range", 2))
    ran = mvcore("encode", clip, *options.split(), "-o", "a.m2v")
    assert note in ran.err if note else not ran.err
    with av.open("a.m2v") as stream:
        luma = next(stream.decode(video=0)).to_ndarray()[8, 8::16]
    np.testing.assert_allclose(luma, levels, atol=1)


@pytest.mark.parametrize("output", ["a.264", "a.m2v", "a.mp4"])
@pytest.mark.parametrize("tags", [(1, 1, 1), (9, 18, 9), (2, 2, 2)])
def test_a_stream_keeps_the_colour_tags_and_states_its_range(mvcore, output, tags):
    def tag(stream):
        context = stream.codec_context
        context.color_primaries, context.color_trc, context.colorspace = tags
        context.color_range = 2

    assert mvcore("encode", coded("in.mkv", FRAMES, prepare=tag), "-o", output).status == 0
    with av.open(output) as stream:
        for frame in stream.decode(video=0):
            assert (frame.color_primaries, frame.color_trc, frame.colorspace) == tags
            assert frame.color_range == 1


@pytest.mark.parametrize("output", ["a.264", "a.m2v"])
def test_images_keep_their_colours_in_a_player_that_follows_the_tags(mvcore, output):
    for number in range(2):
        Image.new("RGB", (32, 32), (200, 40, 90)).save(f"{number}.png")
    assert mvcore("encode", ".", "-o", output).status == 0
    with av.open(output) as stream:
        frame = next(stream.decode(video=0))
    assert (frame.color_primaries, frame.color_trc, frame.colorspace) == (1, 13, 6)
    np.testing.assert_allclose(frame.to_ndarray(format="rgb24")[8, 8], (200, 40, 90), atol=4)


@pytest.mark.parametrize("output", ["a.mp4", "a.mkv"])
def test_a_container_keeps_the_rotation(mvcore, output):
    coded("in.mp4", FRAMES, prepare=lambda stream: stream.set_display_rotation(-90))
    assert mvcore("encode", "in.mp4", "-o", output).status == 0
    with av.open(output) as stream:
        assert next(stream.decode(video=0)).rotation == -90


@pytest.mark.parametrize("overlay", ["o.mp4", "o.mkv", "o.mov", "o.avi", "o.y4m"])
def test_the_shape_of_pixels_carries_over(mvcore, overlay):
    saved(y4m(noise(80, 64), "F25:1 A64:45 C420"))
    assert mvcore("estimate", "clip.y4m", "--overlay", overlay, "--predicted", "p.y4m").status == 0
    assert stream_of(overlay) == stream_of("p.y4m") == (25, Fraction(64, 45))


def test_mpeg2_states_the_shape_of_pixels_or_says_that_it_cannot(mvcore):
    def square_no_more(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(64, 45)

    mvcore("encode", coded("a.mp4", noise(80, 64), prepare=square_no_more), "-o", "a.m2v")
    assert stream_of("a.m2v")[1] == Fraction(64, 45)
    said = mvcore("encode", saved(y4m(FRAMES, "F1000:1 A9:1")), "-o", "a.m2v").err
    assert "cannot state a pixel aspect of 9" in said and "cannot state 1000 frames" in said


def test_an_overlay_keeps_the_rotation(mvcore):
    coded("in.mp4", FRAMES, prepare=lambda stream: stream.set_display_rotation(-90))
    assert mvcore("estimate", "in.mp4", "--overlay", "out.mp4").status == 0
    with av.open("out.mp4") as stream:
        assert next(stream.decode(video=0)).rotation == -90


@pytest.mark.parametrize(("tag", "noted"), [(b"It", True), (b"Ip", False)])
def test_interlaced_video_gets_a_note(mvcore, tag, noted):
    Path("a.y4m").write_bytes(b"YUV4MPEG2 W8 H8 Cmono %s\n" % tag + (b"FRAME\n" + bytes(64)) * 2)
    assert ("it is interlaced" in mvcore("estimate", "a.y4m").err) == noted
