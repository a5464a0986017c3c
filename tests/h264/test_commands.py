"""H.264 from the command line and from Python, with a real core."""

import weakref
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from app.videos import moving, y4m
from h264.streams import decode, watch
from mpeg2.streams import pan, planes, psnr
from mvcore import Config, InputError, Settings, encode, open_clip, preset
from mvcore.studies import coding
from mvcore.video import Clip

SMALL = ("--size", "96x64", "--frames", 3, "--coded", "--json")
CODED = Config(subpel="quarter", coded_cost=True)


@pytest.fixture
def lambdas(monkeypatch):
    return watch(monkeypatch, "lambda_")


@pytest.fixture
def qps(monkeypatch):
    return watch(monkeypatch, "qp")


@pytest.mark.parametrize(
    "name, core",
    [
        ("a.264", "--preset h264"),
        ("a.avc", "--search diamond --subpel quarter --partitions symmetric"),
        ("A.H264", "--preset mpeg2"),
    ],
)
def test_the_figures_are_those_of_the_file(mvcore, clip, name, core):
    figures = mvcore("encode", clip, "-o", name, "--qp", 30, "--json", *core.split()).json
    shown = [planes(frame)[0] for frame in decode(Path(name).read_bytes())]
    assert (figures["frames"], figures["bytes"]) == (3, Path(name).stat().st_size)
    quality = np.mean([psnr(*pair) for pair in zip(open_clip(clip), shown, strict=True)])
    assert figures["psnr"] == pytest.approx(quality)


@pytest.mark.parametrize("rate", [Fraction(30000, 1001), Fraction(15)])
@pytest.mark.parametrize(
    "name, container, bare",
    [
        *((f"a.{kind}", "mp4", "b.264") for kind in ("mp4", "MOV", "m4v")),
        ("a.mkv", "matroska", "b.264"),
        ("a.ts", "mpegts", "b.264"),
        ("a.mpg", "mpeg", "b.m2v"),
    ],
)
def test_a_container_holds_the_stream_with_its_times(folder, name, container, bare, rate):
    stated = {"frame_rate": rate, "aspect": Fraction(4, 3), "colour": (1, 1, 1)}
    wrapped, plain = (coding.encode(pan(64, 48, 14), Path(n), **stated) for n in (name, bare))
    assert (wrapped.bytes, wrapped.bitrate) == (Path(name).stat().st_size, plain.bitrate)
    assert sorted(path.name for path in folder.iterdir()) == [name, bare]
    with av.open(name) as file, av.open(bare) as stream:
        assert container in file.format.name.split(",")
        frames, expected = (list(each.decode(video=0)) for each in (file, stream))
        assert file.streams.video[0].sample_aspect_ratio == Fraction(4, 3)
    np.testing.assert_array_equal(*([f.to_ndarray() for f in each] for each in (frames, expected)))
    times = [frame.time - frames[0].time for frame in frames]
    assert times == pytest.approx(np.arange(14) / float(rate), abs=0.001)
    assert (frames[0].colorspace, frames[0].key_frame) == (1, True)


def test_an_odd_side_gains_a_pixel_with_a_note(mvcore):
    Path("odd.y4m").write_bytes(y4m([frame[:33, :47] for frame in moving()]))
    ran = mvcore("encode", "odd.y4m", "-o", "a.264", "--border", "edge")
    assert "47x33 becomes 48x34" in ran.err and "a.264, 3 frames" in ran.out
    assert {(f.width, f.height) for f in decode(Path("a.264").read_bytes())} == {(48, 34)}


@pytest.mark.parametrize(
    "options, expected",
    [
        ("", 6),
        ("--qp 0", 1),
        ("--qp 37 --preset wide", 18),
        ("--qp 37 --preset wide --lambda 4", 4),
        ("--lambda 0", 0),
        ("--config set.toml", 9),
        ("--config unset.toml", 6),
    ],
)
def test_the_core_gets_the_lambda_of_the_qp_unless_one_is_set(
    mvcore, clip, lambdas, options, expected
):
    Path("set.toml").write_text("lambda = 9")
    Path("unset.toml").write_text("range = 9")
    assert mvcore("encode", clip, "-o", "a.264", *options.split()).status == 0
    assert lambdas == {expected}


@pytest.mark.parametrize(
    "settings, keep, expected",
    [
        (Settings(), None, 18),
        (preset("wide").settings, None, 18),
        (Settings(lambda_=4), None, 4),
        (Settings(), True, 0),
        (Settings(lambda_=4), False, 18),
    ],
)
def test_the_same_holds_in_python(tmp_path, lambdas, settings, keep, expected):
    config, path = preset("wide").config, tmp_path / "a.264"
    coding.encode(pan(32, 32, 2), path, config, settings, qp=37, keep_lambda=keep)
    assert lambdas == {expected}


@pytest.mark.parametrize(
    "options, expected",
    [("", 27), ("--qp 51", 51), ("--config qp.toml", 9), ("--config qp.toml --qp 0", 0)],
)
def test_the_stream_and_the_coded_cost_have_one_qp(mvcore, clip, qps, options, expected):
    Path("qp.toml").write_text("qp = 9")
    core = ("encode", clip, "--subpel", "quarter", "--coded-cost")
    assert mvcore(*core, "-o", "a.264", *options.split()).status == 0
    assert mvcore(*core, "-o", "b.264", "--qp", expected).status == 0
    assert qps == {expected}
    assert Path("a.264").read_bytes() == Path("b.264").read_bytes()


def test_the_qp_of_the_settings_is_the_stream_s_unless_another_is_given(tmp_path):
    def stream(*settings, **options):
        encode(moving(32, 32, 2), tmp_path / "a.264", CODED, *settings, **options, notify=print)
        return (tmp_path / "a.264").read_bytes()

    assert stream(Settings(qp=40)) == stream(qp=40) == stream(Settings(qp=9), qp=40) != stream()


def test_a_curve_gives_the_core_each_qp(qps):
    coding.curve(lambda: pan(32, 32, 2), CODED, Settings(qp=9), codec="h264")
    assert qps == {22, 27, 32, 37}


@pytest.mark.parametrize(
    "command, reason",
    [
        ("encode -o a.webm", "must end in .264"),
        ("encode -o a.264 --qscale 4", "for MPEG-2"),
        ("encode -o a.264 --bitrate 1M", "for MPEG-2"),
        ("encode -o a.m2v --qp 20", "for H.264"),
        ("encode -o a.264 --qp 52", "0 to 51"),
        ("encode -o a.264 --qp -1", "0 to 51"),
        ("encode -o a.264 --search zonal --block 32", "above 16x16"),
        ("encode -o a.264 --search zonal --partitions all", "asymmetric"),
        ("encode -o a.m2v --search zonal --partitions symmetric", "only 16x16"),
        ("encode -o a.m2v --partitions shared", "only 16x16"),
        ("encode -o a.m2v --subpel quarter", "no quarter pixels"),
        ("compare --codec h264", "without --coded"),
        ("compare --coded --codec mpeg2 --search zonal --partitions symmetric", "only 16x16"),
        ("compare --coded --codec h264 --preset hevc", "above 16x16"),
    ],
)
def test_a_refusal_is_one_line_before_any_work(mvcore, clip, lambdas, command, reason):
    assert reason in mvcore(*command.split(), clip).refusal()
    assert not lambdas
    assert [path.name for path in Path().iterdir()] == [clip]


def test_a_failed_run_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="4:2:0"):
        coding.encode(pan(32, 32, 2) + pan(16, 16, 1), tmp_path / "a.264")
    assert not any(tmp_path.iterdir())


def test_a_better_search_saves_bits_in_h264(compare):
    result = compare(*SMALL, "--search", "full", "--range", "1,7", "--codec", "h264").json
    anchor, wide = result["rows"]
    assert (result["codec"], anchor["bd_rate"]) == ("h264", 0)
    assert wide["bd_rate"] < -5


def test_a_coded_comparison_does_not_keep_the_clip(compare, monkeypatch):
    lumas, alive, read = [], [], Clip.limited_pictures

    def watched(clip):
        for picture in read(clip):
            lumas.append(weakref.ref(picture.y))
            alive.append(sum(luma() is not None for luma in lumas))
            yield picture

    monkeypatch.setattr(Clip, "limited_pictures", watched)
    assert compare("--size", "32x32", "--frames", 9, "--coded", "--codec", "h264").status == 0
    assert len(alive) >= 9 and max(alive) <= 4


@pytest.mark.parametrize("subpel, codec", [("half", "mpeg2"), ("half,quarter", "h264")])
def test_mpeg2_is_the_default_wherever_it_can_code_the_vectors(compare, subpel, codec):
    ran = compare(*SMALL, "--search", "diamond", "--subpel", subpel)
    assert ran.json["codec"] == codec
    assert ("H.264 streams" in ran.err) == (codec == "h264")


def test_a_lambda_that_is_set_stays_apart_from_a_preset_s(compare):
    both = ("--with", "preset=wide", "--with", "preset=wide lambda=4")
    following, fixed = compare(*SMALL, *both, "--codec", "h264").json["rows"]
    assert (following["design"], fixed["design"]) == ("predictive", "predictive fixed")
    assert fixed["psnr"] == following["psnr"] and fixed["bd_rate"] != 0


def test_each_finer_vector_saves_bits_on_a_pan_by_quarter_pixels():
    ((wide, _, _),), grey = pan(400, 64, 1), np.full((32, 48), 128, np.uint8)
    pictures = [(wide[:, step : step + 384 : 4].copy(), grey, grey) for step in range(6)]
    whole, half, quarter = (
        coding.curve(lambda: pictures, Config(search="full", range=2, subpel=subpel), codec="h264")
        for subpel in ("none", "half", "quarter")
    )
    assert coding.delta(whole, quarter).rate < coding.delta(whole, half).rate < -5


def test_a_curve_falls_with_the_qp_at_an_odd_size():
    curve = coding.curve(lambda: pan(49, 35, 3), Config(), codec="h264")
    assert (np.diff([curve.bitrates, curve.psnrs]) < 0).all()
