"""HEVC from the command line and from Python, with a real core."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from app.videos import y4m
from h264.streams import watch
from hevc.streams import decode
from mpeg2.streams import pan, planes, psnr
from mvcore import Config, InputError, compare, encode
from mvcore.studies import coding


@pytest.mark.parametrize(
    "name, core",
    [
        ("a.265", "--preset h265 --prediction"),
        ("a.265", "--preset h264"),
        ("a.hevc", "--preset hevc"),
        ("A.H265", "--preset mpeg2"),
        ("a.265", "--preset flow"),
        ("a.265", "--search diamond --block 64 --prediction"),
        ("a.265", "--search zonal --block 32 --partitions symmetric --subpel quarter"),
        ("a.265", "--preset hevc --reference source"),
    ],
)
def test_the_figures_are_those_of_the_file_at_an_odd_size(mvcore, name, core):
    frames = [luma for luma, _, _ in pan(85, 67, 3)]
    Path("odd.y4m").write_bytes(y4m(frames))
    ran = mvcore("encode", "odd.y4m", "-o", name, "--qp", 30, "--json", *core.split())
    shown = [planes(frame)[0][:67, :85] for frame in decode(Path(name).read_bytes())]
    assert "85x67 becomes 86x68" in ran.err
    assert (ran.json["frames"], ran.json["bytes"]) == (3, Path(name).stat().st_size)
    assert ran.json["psnr"] == pytest.approx(np.mean([*map(psnr, frames, shown)]))
    assert ran.json["intra"] < 0.5


@pytest.mark.parametrize(
    "name, container, tag",
    [
        ("a.mp4", "mp4", "hvc1"),
        ("a.mov", "mov", "hvc1"),
        ("a.mkv", "matroska", ""),
        ("a.ts", "mpegts", ""),
    ],
)
def test_a_container_holds_the_stream_with_its_times(folder, name, container, tag):
    rate = Fraction(30000, 1001)
    for path in (name, "b.265"):
        coding.encode(pan(64, 48, 20), Path(path), codec="hevc", frame_rate=rate)
    with av.open(name) as file, av.open("b.265") as bare:
        context = file.streams.video[0].codec_context
        assert container in file.format.name.split(",") and context.name == "hevc"
        assert not tag or context.codec_tag == tag
        frames, expected = (list(each.decode(video=0)) for each in (file, bare))
    np.testing.assert_array_equal(*([f.to_ndarray() for f in each] for each in (frames, expected)))
    times = [frame.time - frames[0].time for frame in frames]
    assert times == pytest.approx(np.arange(20) / float(rate), abs=0.001)


def test_a_name_with_no_suffix_takes_the_codec_that_is_asked_for(folder):
    coding.encode(pan(16, 16, 2), Path("stream"), codec="hevc")
    assert len(decode(Path("stream").read_bytes())) == 2


def test_python_and_the_command_line_write_the_same_file(mvcore, clip):
    assert mvcore("encode", clip, "-o", "a.ts", "--codec", "hevc", "--qp", 33).status == 0
    encode(clip, "b.ts", codec="hevc", qp=33)
    assert Path("a.ts").read_bytes() == Path("b.ts").read_bytes()
    with av.open("a.ts") as file:
        assert file.streams.video[0].codec_context.name == "hevc"


@pytest.mark.parametrize("options, expected", [("", 18), ("--lambda 3", 3)])
def test_the_core_gets_the_lambda_of_the_qp_unless_one_is_set(
    mvcore, clip, monkeypatch, options, expected
):
    lambdas = watch(monkeypatch, "lambda_")
    mvcore("encode", clip, "-o", "a.265", "--preset", "hevc", "--qp", 37, *options.split())
    assert lambdas == {expected}


@pytest.mark.parametrize(
    "subpel, reasons", [("none", []), ("half", ["MPEG-2's"]), ("quarter", ["H.264's"])]
)
def test_a_core_s_pixels_are_taken_only_if_they_are_hevc_s(tmp_path, subpel, reasons):
    config, streams, notes = Config(search="three-step", range=3, subpel=subpel), [], []
    for on in (False, True):
        path = tmp_path / "a.265"
        coding.encode(pan(56, 40, 3), path, replace(config, prediction=on), notify=notes.append)
        streams.append(path.read_bytes())
    assert streams[0] == streams[1]
    assert [note.split()[-1] for note in notes] == reasons


@pytest.mark.parametrize(
    "options, reason",
    [
        ("-o a.265 --qscale 4", "HEVC is coded at a fixed qp"),
        ("-o a.265 --bitrate 1M", "for MPEG-2"),
        ("-o a.265 --qp 52", "0 to 51"),
        ("-o a.265 --slices 2", "are for H.264"),
        ("-o a.mp4 --codec hevc --intra-refresh 9", "are for H.264"),
        ("-o a.264 --codec hevc", "a name for H.264, not for HEVC"),
        ("-o a.mpg --codec hevc", "a name for MPEG-2, not for HEVC"),
        ("-o a.265 --codec h264", "a name for HEVC, not for H.264"),
        ("-o a.mp4 --preset hevc", "encode as HEVC"),
        ("-o a.webm", ".265 .h265 .hevc for HEVC"),
    ],
)
def test_a_refusal_is_one_line_before_any_work(mvcore, clip, monkeypatch, options, reason):
    lambdas = watch(monkeypatch, "lambda_")
    assert reason in mvcore("encode", clip, *options.split()).refusal()
    assert not lambdas
    assert [path.name for path in Path().iterdir()] == [clip]


def test_python_refuses_an_unknown_codec(clip):
    with pytest.raises(InputError, match="mpeg2, h264 or hevc"):
        encode(clip, "a.mp4", codec="h265")


def test_a_better_search_saves_bits_in_hevc():
    cores = [Config(search="full", range=reach) for reach in (1, 7)]
    anchor, wide = compare(cores, codec="hevc", size=(96, 64), frames=3).rows
    assert anchor.bd_rate == 0 and wide.bd_rate < -5


def test_hevc_is_the_default_for_cores_that_nothing_else_can_code(mvcore, clip):
    cores = ("--search", "diamond", "--block", "16,32")
    ran = mvcore("compare", clip, "--coded", "--json", "--jobs", 1, *cores)
    assert ran.json["codec"] == "hevc" and "HEVC streams" in ran.err
