"""Flow from the command line: its files, its direction, its error, and a use for it."""

import json
import runpy
import struct
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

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
        assert field.statistics[3:] == (-3, 2)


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


def test_truth_adds_the_end_point_error_of_the_known_pixels_last(compare, pair):
    (row,) = compare(pair, "--search", "full", "--truth", "--json").json["rows"]
    assert list(row)[-1] == "epe"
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


def test_the_example_steadies_a_shaking_clip(folder, monkeypatch):
    random = np.random.default_rng(0)
    picture = texture(random, (160, 128), 2)
    shaky = [noisy(random, shifted(picture, *random.uniform(-4, 4, 2)), 1) for _ in range(6)]
    Path("shaky.y4m").write_bytes(y4m(shaky))
    monkeypatch.setattr(sys, "argv", ["stabilise.py", "shaky.y4m", "steady.gif"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples/stabilise.py"), run_name="__main__")
    with Image.open("steady.gif") as gif:
        steady = [np.array(frame.convert("L")) for frame in ImageSequence.Iterator(gif)]

    def change(frames):
        return abs(np.diff(np.array(frames, int)[:, 16:-16, 16:-16], axis=0)).mean()

    assert len(steady) == 6
    assert change(steady) < change(shaky) / 4
