"""Flow from the command line: its files, its direction, its error, and a use for it."""

import json
import runpy
import struct
import sys
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from app.videos import moving, y4m
from mvcore import Config, InputError, estimate, load_vectors, open_clip, profile
from verification.camera import noisy, shifted
from verification.scenes import texture

BOTH = ("--search", "full", "--smooth", "--statistics")


def flo(flow):
    return struct.pack("<4sii", b"PIEH", *flow.shape[1::-1]) + flow.astype("<f4").tobytes()


@pytest.fixture
def pair(folder):
    """Three images that move by (3, -2). Only the second has a truth, and only inside."""
    Path("pair").mkdir()
    for number, frame in enumerate(moving(), 9):
        Image.fromarray(frame).save(f"pair/frame{number:02}.png")
    truth = np.full((64, 96, 2), 1e10)
    truth[16:48, 16:80] = (3 + 0.3, -2 - 0.4)
    Path("pair/flow10.flo").write_bytes(flo(truth))
    return "pair"


@pytest.mark.parametrize("kind", ["csv", "json", "npz"])
def test_cells_and_statistics_come_back_from_a_file(mvcore, clip, kind):
    assert mvcore("estimate", clip, *BOTH, "-o", f"out.{kind}").status == 0
    config = Config(search="full", smooth=True, statistics=True)
    fields = estimate(open_clip(clip), config)
    for loaded, field in zip(load_vectors(f"out.{kind}").fields, fields, strict=True):
        assert loaded.rows.tolist() == field.rows.tolist()
        assert loaded.rows.dtype.names[-2:] == ("confidence", "moving")
        assert (loaded.vectors == field.vectors).all()
        assert loaded.statistics == (None if kind == "csv" else field.statistics)
        assert field.statistics[3:] == (-3, 2, True)


def test_damaged_statistics_are_refused(mvcore, clip):
    mvcore("estimate", clip, *BOTH, "-o", "out.json")
    document = json.loads(Path("out.json").read_text())
    document["fields"][1]["statistics"]["moving"] = -1
    Path("out.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="frame 2: the statistics' moving cannot be -1"):
        load_vectors("out.json")


def flo_files(folder):
    return {path.name: path.read_bytes() for path in sorted(Path(folder).glob("*.flo"))}


def test_flow_is_named_after_its_first_frame_and_points_ahead(mvcore, clip):
    assert mvcore("estimate", clip, "--search", "full", "--flo", "out").status == 0
    assert list(flo_files("out")) == ["000000.flo", "000001.flo"]
    flow = np.fromfile("out/000000.flo", "<f4", offset=12).reshape(64, 96, 2)
    assert (flow[16:48, 16:80] == (3, -2)).all()
    profile(clip, Config(search="full"), flo="api")
    assert flo_files("api") == flo_files("out")
    assert "always runs forward" in mvcore("estimate", "--flo", "out", "--no-forward").refusal()


@pytest.mark.parametrize("name", ["000000.flo", "flow10.flo"])
def test_true_flow_is_never_replaced_or_mixed_with_ours(mvcore, clip, name):
    mvcore("estimate", clip, "--flo", "out")
    Path("out", name).write_bytes(flo(np.ones((64, 96, 2))))
    before = flo_files("out")
    assert f"it holds {name}" in mvcore("estimate", clip, "--flo", "out").refusal()
    assert flo_files("out") == before


def test_a_run_replaces_all_the_flow_of_the_one_before_or_none(mvcore, clip):
    mvcore("estimate", clip, "--flo", "out")
    before = flo_files("out")
    assert mvcore("estimate", clip, "--range", 1, "--flash", 5, "--flo", "out").status == 2
    assert flo_files("out") == before
    assert mvcore("estimate", clip, "--frames", 2, "--flo", "out").status == 0
    assert list(flo_files("out")) == ["000000.flo"]


def test_truth_adds_the_end_point_error_of_the_known_pixels(compare, pair):
    (row,) = compare(pair, "--search", "full", "--truth", "--json").json["rows"]
    assert list(row)[-3:] == ["at_limit", "epe", "bytes_per_block"]
    assert row["epe"] == pytest.approx(0.5)


def test_a_videos_truth_lies_in_a_folder_of_its_name(mvcore, compare, clip):
    mvcore("estimate", clip, "--search", "full", "--forward", "--flo", "clip")
    ran = compare(clip, "--search", "full", "--range", "1,7", "--truth", "--json")
    short, same = (row["epe"] for row in ran.json["rows"])
    assert same == 0 < short


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("flow10.flo", None, "finds no .flo file"),
        ("flow10.flo", b"", "not a .flo file"),
        ("flow10.flo", flo(np.zeros((8, 9, 2))), "it is 9x8, but the frames are 96x64"),
        ("flow10.flo", flo(np.zeros((64, 96, 2)))[:-1], "damaged"),
        ("flow10.flo", flo(np.full((64, 96, 2), np.nan)), "no pixel"),
        ("other010.flo", b"", "are of the same frame"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_truth_is_refused_in_a_line(compare, pair, name, content, said):
    path = Path(pair, name)
    path.unlink() if content is None else path.write_bytes(content)
    assert said in compare(pair, "--search", "full", "--truth").refusal()


def saved(frames, *names):
    for frame, name in zip(frames, names, strict=False):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(frame).save(name)


def two(shift, size=(96, 64)):
    """A pair, and its true flow away from the edges."""
    picture, truth = texture(np.random.default_rng(shift), size, 1), np.full((*size[::-1], 2), 1e10)
    truth[16:48, 16:64] = (shift, 0)
    return (np.roll(picture, -shift, axis=1), picture), truth


def epe(compare, clip):
    (row,) = compare(clip, "--search", "full", "--truth", "--json").json["rows"]
    return row["frames"], row["epe"]


@pytest.mark.parametrize(
    "names", [("_img1.ppm", "_img2.ppm", "_flow.flo"), ("-img0.png", "-img1.png", "-gt.flo")]
)
def test_flying_chairs_is_a_set_of_pairs(compare, folder, names):
    for number in (1, 2, 3):
        frames, truth = two(number)
        *images, flow = (f"data/{number:05}{name}" for name in names)
        saved(frames, *images)
        Path(flow).write_bytes(flo(truth))
    assert epe(compare, "data") == (3, 0)


def test_kittis_pairs_have_png_flow_and_sizes_of_their_own(compare, folder):
    Path("flow_occ").mkdir()
    for number, width in enumerate((96, 90)):
        frames, truth = two(2 + number, (width, 64))
        saved(frames, *(f"image_2/{number:06}_{at}.png" for at in (10, 11)))
        known = truth[..., :1] < 1e9
        samples = np.dstack([np.where(known, np.add(truth, (0.5, 0)), 9) * 64 + 2**15, known])
        coder = av.CodecContext.create("png", "w")
        coder.width, coder.height, coder.pix_fmt = width, 64, "rgb48be"
        (packet,) = coder.encode(av.VideoFrame.from_ndarray(samples.astype("u2"), "rgb48be"))
        Path(f"flow_occ/{number:06}_10.png").write_bytes(bytes(packet))
    assert epe(compare, "image_2") == (2, 0.5)
    saved(frames, "flow_occ/000001_10.png")
    assert "RGB of 16 bits" in compare("image_2", "--search", "full", "--truth").refusal()


def test_sintels_flow_lies_beside_its_passes(compare, folder):
    frames, truth = two(3)
    saved(frames, "clean/alley_1/frame_0001.png", "clean/alley_1/frame_0002.png")
    Path("flow/alley_1").mkdir(parents=True)
    Path("flow/alley_1/frame_0001.flo").write_bytes(flo(truth))
    assert epe(compare, "clean/alley_1") == (1, 0)


@pytest.mark.parametrize("start", [0, 1])
def test_our_own_flow_counts_from_0_among_frames_that_count_from_1(mvcore, compare, folder, start):
    picture = two(1)[0][0]
    saved(
        [np.roll(picture, x, axis=1) for x in (0, 1, 4, 9)], *(f"a/{n:06}.png" for n in range(1, 5))
    )
    assert mvcore("estimate", "a", "--search", "full", "--start", start, "--flo", "a").status == 0
    assert epe(compare, "a") == (3, 0)


def stabilise(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["stabilise.py", *arguments])
    runpy.run_path(str(Path(__file__).parents[2] / "examples/stabilise.py"), run_name="__main__")
    return np.array(list(open_clip(arguments[1] if arguments[1:] else "steady.mp4")), int)


def test_the_example_steadies_shake_and_roll_and_starts_again_after_a_cut(folder, monkeypatch):
    random = np.random.default_rng(0)
    picture, other = (texture(random, (240, 192), 2) // 2 + 40 for _ in range(2))
    rolled = [Image.fromarray(picture).rotate(angle, 3) for angle in (0, 1, -0.5, 0.8, -0.6)]
    shaky = [noisy(random, shifted(np.array(one), *random.uniform(-4, 4, 2)), 1) for one in rolled]
    Path("shaky.y4m").write_bytes(y4m([*shaky, other]))
    *steady, after = stabilise(monkeypatch, "shaky.y4m", "steady.y4m")

    def change(frames):
        return abs(np.diff(np.array(frames, int)[:, 16:-16, 16:-16], axis=0)).mean()

    assert len(steady) == 5
    assert change(steady) < change(shaky) / 7
    assert (after == other).all()
    with pytest.raises(SystemExit, match="is the clip itself"):
        stabilise(monkeypatch, "shaky.y4m", "./shaky.y4m")


def test_with_no_arguments_the_example_steadies_the_generated_scene(folder, monkeypatch):
    assert len(stabilise(monkeypatch)) == open_clip().count


def test_the_example_keeps_the_colour(folder, monkeypatch):
    saved([np.full((32, 48, 3), (200, 60, 30), np.uint8)] * 2, "red/1.png", "red/2.png")
    stabilise(monkeypatch, "red", "steady.mkv")
    with av.open("steady.mkv") as video:
        shown = next(video.decode()).to_ndarray(format="rgb24")
    assert shown.mean(axis=(0, 1)) == pytest.approx((200, 60, 30), abs=4)


def test_the_example_takes_a_frame_above_1080p(folder, monkeypatch):
    Path("wide.y4m").write_bytes(y4m(two(2, (3840, 33))[0]))
    assert stabilise(monkeypatch, "wide.y4m", "steady.gif").shape == (2, 32, 3840)
