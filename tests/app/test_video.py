import sys
import tracemalloc
import wave
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.reading import FRAMES, assert_reads, feed, read, refusal, saved
from app.videos import coded, half, i420, noise, y4m
from mvcore import InputError, open_clip
from mvcore.codecs.containers import KINDS
from mvcore.video.coded import stored_of

pytestmark = pytest.mark.usefixtures("folder")

CLEAN = y4m(FRAMES)


Y4M_SPELLINGS = {
    "no C or F tag": y4m(FRAMES, ""),
    "another order": CLEAN.replace(b"W32 H24 F25:1 C420", b"C420 Ip H24 A1:1 F0:0 W32"),
    "long header": y4m(FRAMES, "C420 X" + "x" * 300),
    "frame notes": y4m(FRAMES, mark=b"FRAME Xnote=1\n"),
    "wrong length": y4m(FRAMES, "C420 XLENGTH=99"),
    "stray newline": CLEAN + b"\n",
    "subsampling as an extension": y4m(FRAMES, "XYSCSS=444", chroma=2 * 32 * 24),
}


@pytest.mark.parametrize("spelling", Y4M_SPELLINGS)
def test_y4m_reads_as_the_clean_file(spelling):
    assert_reads(saved(Y4M_SPELLINGS[spelling]))


@pytest.mark.parametrize(
    ("colour", "chroma"),
    [
        *((siting, 561 - 361) for siting in ("420", "420jpeg", "420mpeg2", "420paldv")),
        ("422", 2 * 10 * 19),
        ("411", 2 * 5 * 19),
        ("444", 2 * 361),
        ("444alpha", 3 * 361),
        ("mono", 0),
    ],
)
def test_every_subsampling_of_an_odd_size_gives_the_same_luma(colour, chroma):
    frames = noise(19, 19)
    assert_reads(saved(y4m(frames, f"C{colour}", chroma)), frames)
    for picture in open_clip("clip.y4m").pictures():
        assert picture.cb.shape == picture.cr.shape == (10, 10)


def test_a_size_that_contradicts_the_file_is_refused():
    for name in (saved(CLEAN), coded("clip.mp4", FRAMES)):
        assert "are 32x24, not 16x16" in refusal(name, size=(16, 16))
        assert_reads(name, size=(32, 24))


@pytest.mark.parametrize("suffix", [suffix for suffix in KINDS if suffix])
def test_a_size_makes_no_name_that_encode_writes_raw(suffix):
    stream = Path(coded("clip.264", FRAMES)).rename(f"stream{suffix}")
    assert "are 32x24, not 16x16" in refusal(stream, size=(16, 16))


@pytest.mark.parametrize("kind", ["y4m", "yuv", "mp4", "mkv", "h264"])
def test_a_pipe_gives_what_the_file_gives(kind, monkeypatch):
    frames = noise(256, 192, 4)  # more than FFmpeg or a pipe holds at once
    plain = {"y4m": y4m, "yuv": i420}.get(kind)
    data = plain(frames) if plain else Path(coded(f"clip.{kind}", frames)).read_bytes()
    options = {"size": (256, 192), "pix_fmt": "yuv420p"} if kind == "yuv" else {}
    assert_reads(feed("named", data), frames, **options)
    for source in (feed("piped", data), saved(data, "redirected")):
        with Path(source).open() as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            assert_reads("-", frames, **options)


def test_a_cut_frame_is_left_out_with_a_warning():
    note = "frame 2 is cut short"
    assert_reads(saved(CLEAN[:-500]), FRAMES[:2], note)
    assert_reads(saved(CLEAN[: -32 * 36 - 3]), FRAMES[:2], note)
    assert_reads(saved(i420(FRAMES)[:-576], "clip_32x24.yuv"), FRAMES[:2], [note, "name"])
    assert_reads(feed("pipe_32x24.yuv", i420(FRAMES)[:-576]), FRAMES[:2], ["name", note])
    frames = noise(64, 64)
    data = Path(coded("clip.h264", frames)).read_bytes()
    assert_reads(saved(data[:-2000], "cut.h264"), frames[:2], note)
    with pytest.warns(UserWarning, match=note):
        list(open_clip("clip.y4m"))


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.y4m", b"", "empty"),
        ("a.y4m", b"YUV4MPEG2 W32 H24\n", "no frames"),
        ("a.y4m", b"YUV4MPEG2 W32\nFRAME\n", "no H tag"),
        ("a.y4m", b"YUV4MPEG2 W0 H24\nFRAME\n", "0x24"),
        ("a.y4m", b"YUV4MPEG2 W900000 H900000\nFRAME\n", "900000x900000"),
        ("a.y4m", b"YUV4MPEG2 W8193 H8192\nFRAME\n", "8192"),
        ("a.y4m", b"YUV4MPEG2 W32 H24 X" + b"x" * 10**6, "longer than 4096"),
        ("a.y4m", y4m(FRAMES, "C421"), "'421'"),
        ("a.y4m", y4m(FRAMES, "Cmono"), "frame 1 does not begin with FRAME"),
        ("a_900000x900000.yuv", bytes(100), "900000x900000"),
        ("a.txt", b"Dear reader,\n" * 500, "not video"),
        ("a.mp4", b"<html>Not Found</html>", "not video"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_video_is_refused_before_memory_is_taken(name, data, cause):
    saved(data, name)
    tracemalloc.start()
    try:
        line = refusal(name)
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()
    assert line.startswith(f"{name}: ") and cause in line


def test_audio_a_missing_file_and_an_empty_folder_are_refused():
    with wave.open("sound.wav", "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(8000))
    assert "audio but no video" in refusal("sound.wav")
    assert "No such file" in refusal("missing.mp4")
    assert "no images" in refusal(".")
    assert "name is empty" in refusal("")


def test_damaged_coded_video_is_named_as_such():
    data = Path(coded("clip.mp4", noise(64, 64, 6))).read_bytes()
    assert "cut short" in refusal(saved(data[: len(data) // 2], "cut.mp4"))
    assert "damaged after" in refusal(saved(data[:9000] + bytes(9000) + data[18000:], "hole.mp4"))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(st.integers(9, 40), st.integers(0, 3), st.binary(max_size=3))
def test_a_damaged_header_is_read_or_refused_but_never_crashes(place, removed, added):
    try:
        frames, _ = read(saved(CLEAN[:place] + added + CLEAN[place + removed :]))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert frames[0].dtype == np.uint8


@pytest.mark.parametrize("size", [(32, 32), (1080, 32)])
def test_coded_luma_is_exactly_as_stored(size):
    def limited(stream):
        stream.codec_context.color_range = 1

    frames = noise(*size)
    assert_reads(coded("take:1%d.mp4", frames, prepare=limited), frames)


def test_a_negative_line_size_is_read_the_right_way_up():
    frame = av.VideoFrame.from_ndarray(FRAMES[0], "gray")
    graph = av.filter.Graph()
    source = graph.add_buffer(width=32, height=24, format="gray", time_base=Fraction(1, 25))
    graph.link_nodes(source, graph.add("vflip"), graph.add("buffersink")).configure()
    graph.push(frame)
    flipped = graph.pull()
    assert flipped.planes[0].line_size < 0
    np.testing.assert_array_equal(stored_of(flipped, pytest.fail).planes[0], FRAMES[0][::-1])


def test_rotated_video_keeps_its_coded_axes_with_a_note():
    turned = coded("clip.mp4", FRAMES, prepare=lambda stream: stream.set_display_rotation(90))
    assert_reads(turned, note="90°")


def test_a_change_of_size_names_the_frame_and_both_sizes():
    parts = [Path(coded("part.h264", frames)).read_bytes() for frames in (FRAMES, noise(64, 48))]
    assert "frame 3, from 32x24 to 64x48" in refusal(saved(b"".join(parts), "joined.h264"))
    line = refusal(saved(CLEAN + y4m(noise(64, 48))))
    assert "frame 3, from 32x24 to 64x48" in line


def test_joined_y4m_files_of_one_size_are_one_clip():
    assert_reads(saved(CLEAN + y4m(FRAMES, "Cmono", 0)), FRAMES + FRAMES)


def test_start_and_frames_choose_a_span():
    frames = noise(frames=5)
    assert_reads(saved(y4m(frames)), frames[1:4], start=1, frames=3)
    assert_reads("clip.y4m", frames[3:], start=3, frames=99)
    assert "--start 5 lies past" in refusal("clip.y4m", start=5)


def test_a_fade_follows_its_formula_from_the_first_frame_read():
    frames = noise(frames=19)
    steps = enumerate(np.array(frames[2:], float))
    expected = [np.floor(16.5 + (y - 16) * max(15 - n, 0) / 15) for n, y in steps]
    assert_reads(saved(y4m(frames)), expected, start=2, fade=15)
    *_, last = open_clip("clip.y4m", fade=15).pictures()
    np.testing.assert_array_equal(last[1:], 128)


def test_a_flash_brightens_one_frame():
    bright = np.minimum(FRAMES[1].astype(int) + 48, 255)
    assert_reads(saved(CLEAN), [FRAMES[0], bright, FRAMES[2]], flash=1)
    assert "--flash 3 lies past" in refusal("clip.y4m", flash=3)


def test_files_that_real_programs_wrote_give_ffmpegs_luma(data):
    paths = sorted((data / "formats").glob("*.y4m"))
    assert paths
    for path in paths:
        header, body = path.read_bytes().split(b"\n", 1)
        with av.open(str(path)) as container:
            frame = next(container.decode(video=0))
        bits = frame.format.components[0].bits
        rows = np.frombuffer(frame.planes[0], "<u2" if bits > 8 else "u1").reshape(frame.height, -1)
        once, notes = read(path)
        np.testing.assert_array_equal(once[0], rows[:, : frame.width] >> bits - 8)
        assert len(notes) == (bits > 8)
        np.testing.assert_array_equal(read(saved(header + b"\n" + body * 2))[0], once * 2)
        picture = next(open_clip(path, notify=notes.append).pictures())
        assert picture.cb.shape == (half(frame.height), half(frame.width))
