from fractions import Fraction

import numpy as np
import pytest

from app.reading import FRAMES, assert_reads, read, refusal, saved
from app.videos import i420, noise
from mvcore import open_clip

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("pix_fmt", ["I420", "yv12", "nv12", "nv21", "yuyv422", "UYVY", "grey"])
def test_raw_formats_give_the_same_luma_and_their_own_chroma(pix_fmt):
    cb, cr = noise(16, 12, 2, seed=5)
    tall = [plane.repeat(2, axis=0) for plane in (cb, cr)]
    pack = {
        "I420": lambda y: [y, cb, cr],
        "yv12": lambda y: [y, cr, cb],
        "nv12": lambda y: [y, np.dstack([cb, cr])],
        "nv21": lambda y: [y, np.dstack([cr, cb])],
        "yuyv422": lambda y: [np.dstack([y[:, ::2], tall[0], y[:, 1::2], tall[1]])],
        "UYVY": lambda y: [np.dstack([tall[0], y[:, ::2], tall[1], y[:, 1::2]])],
        "grey": lambda y: [y],
    }[pix_fmt]
    name = saved(b"".join(plane.tobytes() for y in FRAMES for plane in pack(y)), "samples")
    assert_reads(name, size=(32, 24), pix_fmt=pix_fmt)
    *_, last = open_clip(name, size=(32, 24), pix_fmt=pix_fmt).pictures()
    np.testing.assert_array_equal(last[1:], 128 if pix_fmt == "grey" else [cb, cr])


@pytest.mark.parametrize(
    "name",
    [
        "clip_352x288_30.yuv",
        "clip_cif.yuv",
        "CLIP_352X288.YUV",
        "a b 352x288.yuv",
        "축구_cif.yuv",
        "a.cif",
    ],
)
def test_a_raw_size_is_understood_from_the_name(name):
    frames = noise(352, 288, 2)
    assert_reads(saved(i420(frames), name), frames, "size 352x288 is from its name (--size)")


def stored(pix_fmt, frames):
    """The bytes of frames in a planar format."""
    chroma = {"gray": 0, "yuv4": {"0": 0.5, "2": 1, "4": 2}.get(pix_fmt[5:6])}[pix_fmt[:4]]
    planes = [np.append(y, np.full(int(chroma * y.size), 128, np.uint8)) for y in frames]
    return (np.array(planes, "<u2") << 2 if "10" in pix_fmt else np.array(planes)).tobytes()


@pytest.mark.parametrize(
    ("name", "pix_fmt"),
    [
        ("clip_gray_64x48.yuv", "gray"),
        ("clip_64x48.gray", "gray"),
        ("clip_64x48.y", "gray"),
        ("a_64x48_8bit_400.yuv", "gray"),
        ("a_64x48_yuv400p.yuv", "gray"),
        ("a_64x48_gray_10-bit.yuv", "gray10le"),
        ("a_64x48_420p10.yuv", "yuv420p10le"),
        ("a_64x48_yuv420p_10bit.yuv", "yuv420p10le"),
        ("Market_64x48_60fps_10bit_420.yuv", "yuv420p10le"),
        ("a_64x48_422_p10.yuv", "yuv422p10le"),
        ("a_64x48_P444_8b.yuv", "yuv444p"),
        ("Old_Grey_Mare_64x48_yuv422p.yuv", "yuv422p"),
    ],
)
def test_a_format_is_taken_from_the_name_with_a_note(name, pix_fmt):
    frames = noise(64, 48, 12)  # a length that fits every format
    got, (*_, note) = read(saved(stored(pix_fmt, frames), name))
    np.testing.assert_array_equal(got, frames)
    assert f"the format {pix_fmt} is from its name (--pix-fmt)" in note


@pytest.mark.parametrize("title", ["Old_Grey_Mare", "Mono Lake", "Route_422_West", "x_y_z"])
def test_a_title_is_not_a_format(title):
    frames = noise(64, 48, 4)
    assert_reads(saved(i420(frames), f"{title}_64x48.yuv"), frames, "yuv420p is assumed")


@pytest.mark.parametrize("frames", [5, 12])
@pytest.mark.parametrize("pix_fmt", ["gray", "yuv422p", "yuv444p"])
def test_another_format_is_not_assumed_to_be_the_usual_one(pix_fmt, frames):
    name = saved(stored(pix_fmt, noise(64, 48, 1) * frames), "a_64x48.yuv")
    assert f"like {pix_fmt}, not yuv420p: say which with --pix-fmt" in refusal(name)


def test_the_usual_format_is_not_doubted_for_stripes_or_for_a_frame_that_returns():
    stripes, (first, second) = np.tile(np.uint8([16, 235]), (48, 32)), noise(64, 48, 2)
    for frames in ([stripes] * 3, [first, second, first]):
        assert_reads(saved(stored("yuv420p", frames), "a_64x48.yuv"), frames, "is assumed")


def test_the_length_decides_whether_a_word_is_a_format():
    frames = noise(64, 48, 5)
    assert_reads(saved(i420(frames), "Earl_Grey_64x48.yuv"), frames, "yuv420p is assumed")
    assert_reads(saved(stored("gray", frames), "gray_cat_64x48.yuv"), frames, "format gray is")


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("a_32x24_120fps.yuv", 120),
        ("a_12.5_FPS_32x24.yuv", 12.5),
        ("a_32x24_29.97.yuv", Fraction(30000, 1001)),
        ("a_32x24_50.yuv", 50),
        ("a_32x24@60.yuv", 60),
    ],
)
def test_a_rate_is_taken_from_the_name_in_the_same_note(name, rate):
    notes = []
    with open_clip(saved(i420(FRAMES), name), notify=notes.append) as clip:
        assert clip.rate == rate
    (note,) = notes
    assert "frames a second are from its name (--frame-rate)" in note


def test_options_override_the_name_and_need_no_note():
    options = {"size": (32, 24), "pix_fmt": "yuv420p", "frame_rate": "30000/1001"}
    assert_reads(name := saved(i420(FRAMES), "a_64x48_gray_50fps.yuv"), **options)
    with open_clip(name, **options, notify=pytest.fail) as clip:
        assert clip.rate == Fraction(30000, 1001)


def test_raw_video_that_cannot_be_understood_names_the_cause():
    data = i420(FRAMES)
    assert "--size" in refusal(saved(data, "specific.yuv"))
    assert "more than one" in refusal(saved(data, "from_64x48_to_32x24.yuv"))
    assert "3456 bytes, does not fit the size" in refusal(saved(data, "clip_cif.yuv"))
    assert "'yuv421' is unknown" in refusal("clip_cif.yuv", pix_fmt="yuv421")
    _, (note, _) = read("specific.yuv", size=(30, 24), frames=2)
    assert "size or pixel format" in note
