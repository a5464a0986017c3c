import csv
import json
import os
import resource
import sys
import threading
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from app.reading import names
from app.videos import moving, noise, y4m
from mvcore import Config, InputError, estimate, load_vectors, open_clip
from mvcore_model.host.files import whole

HALF = ("--subpel", "half", "--decision", "tm5", "--size", "100x70", "--start", 15, "--frames", 3)


@pytest.mark.parametrize("kind", ["csv", "json", "NPZ"])
def test_a_vector_file_loads_back(mvcore, kind):
    assert mvcore("estimate", *HALF, "-o", f"v.{kind}").status == 0
    config = Config(subpel="half", decision="tm5")
    made = list(estimate(open_clip(size=(100, 70), start=15, frames=3), config, start=15))
    assert (made[0].rows["mvx"] % 1).any() and made[0].rows["intra"].any()
    file = load_vectors(f"v.{kind}")
    for loaded, field in zip(file.fields, made, strict=True):
        assert loaded.frame == field.frame
        for name in set(field.rows.dtype.names) - {"mode"}:
            np.testing.assert_array_equal(loaded.rows[name], field.rows[name])
        modes = [np.array(each.modes)[each.rows["mode"]] for each in (loaded, field)]
        np.testing.assert_array_equal(*modes)
        if kind != "csv":
            assert (loaded.psnr, loaded.size) == (field.psnr, (100, 70))
            assert (Config(**file.config), file.settings["l1"]) == (config, 100)


def test_other_programs_can_read_vector_files(mvcore, clip):
    for kind in ("csv", "json", "npz"):
        mvcore("estimate", clip, "--search", "full", "-o", f"v.{kind}")
    lines = Path("v.csv").read_text().splitlines()
    assert lines[0].startswith("frame,x,y,w,h,mvx,mvy,sad,points,cycles,mode,intra")
    assert lines[8].startswith("1,16,16,16,16,-3,2,0,225,")
    document = json.loads(Path("v.json").read_text())
    assert (document["format"], document["config"]["search"]) == (1, "full")
    assert document["fields"][0]["rows"][7][:7] == [16, 16, 16, 16, -3, 2, 0]
    with np.load("v.npz") as arrays:
        assert (arrays["format"], json.loads(arrays["config"].item())) == (1, document["config"])
        assert arrays["sad"].tolist() == [int(row["sad"]) for row in csv.DictReader(lines)]


@pytest.mark.parametrize("kind", ["csv", "json", "npz"])
def test_a_damaged_vector_file_is_refused(mvcore, clip, kind):
    mvcore("estimate", clip, "-o", path := Path(f"v.{kind}"))
    for data in (path.read_bytes()[:-20], b"", b'{"a": 1}', b"[1]"):
        path.write_bytes(data)
        with pytest.raises(InputError, match="not a vector file"):
            load_vectors(path)


def test_a_later_format_is_refused(folder):
    Path("v.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="has format 2"):
        load_vectors("v.json")


def test_predicted_frames_flow_and_overlay_show_the_motion(mvcore):
    frames = moving(95, 63)
    Path("odd.y4m").write_bytes(y4m(frames[::-1]))  # --flo runs forward
    outputs = ("--predicted", "p.y4m", "--flo", "flow", "--overlay", "o.mp4")
    assert mvcore("estimate", "odd.y4m", "--search", "full", *outputs).status == 0

    with av.open("p.y4m") as video:
        predicted = np.array([frame.to_ndarray() for frame in video.decode(video=0)])
    np.testing.assert_array_equal(predicted[:, :60, 3:], np.array(frames)[:0:-1, :60, 3:])

    assert names(Path("flow")) == ["000000.flo", "000001.flo"]
    words = np.fromfile("flow/000001.flo", "<f4")
    assert (words[0], *words[1:3].view("<i4")) == (202021.25, 95, 63)
    assert (words[3:].reshape(63, 95, 2) == (-3, 2)).all()

    with av.open("o.mp4") as video:
        drawn = np.array([frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)], int)
    yellowness = drawn[..., 0] - drawn[..., 2]
    assert drawn.shape == (2, 64, 96, 3)
    assert (yellowness[:, 25, 22] > 50).all() and (abs(yellowness[:, 20, 28]) < 30).all()


def test_every_output_follows_the_parts(mvcore):
    reference, current = moving(64, 32, 2)
    current[:, :8] = reference[:, :8]  # a still quarter of the first tree block
    Path("two.y4m").write_bytes(y4m([current, reference]))  # --flo runs forward
    core = ("--search", "full", "--block", 32, "--partitions", "all")
    outputs = ("-o", "v.npz", "--flo", "flow", "--overlay", "o.y4m", "--predicted", "p.y4m")
    assert mvcore("estimate", "two.y4m", *core, *outputs).status == 0

    (field,) = load_vectors("v.npz").fields
    assert field.vectors.shape == (8, 16, 2) and field.rows["w"][0] == 8
    assert (field.vectors[:, :2] == 0).all() and (field.vectors[:, 2:] == (-3, 2)).all()
    flow = np.fromfile("flow/000000.flo", "<f4")[3:].reshape(32, 64, 2)
    assert (flow[:, :8] == 0).all() and (flow[:, 8:] == (-3, 2)).all()
    np.testing.assert_array_equal(next(iter(open_clip("p.y4m")))[:30], current[:30])
    marked = next(open_clip("o.y4m").pictures()).cb < 110  # yellow is short of blue
    assert marked[7:9, 1:3].any() and marked[7:9, 9:11].any() and not marked[:5].any()


@pytest.mark.parametrize(
    "arguments",
    [
        "estimate clip.y4m --predicted clip.y4m",
        "estimate clip.y4m --overlay ../my*clips/clip.y4m",
        "estimate clip.y4m -o symbolic.csv",
        "estimate clip.y4m -o hard.csv",
        "estimate - --predicted clip.y4m",
        "profile clip.y4m --config core.toml --html core.toml",
        "encode clip.y4m -o clip.y4m",
        "cosim clip.y4m --junit clip.y4m",
        "compare clip.y4m --html clip.y4m",
        "compare . --plot 2.png",
    ],
)
def test_an_output_never_overwrites_an_input(mvcore, clip, folder, monkeypatch, arguments):
    Path("symbolic.csv").symlink_to(clip)
    Path("hard.csv").hardlink_to(clip)
    Path("core.toml").write_text("range = 4")
    for number, frame in enumerate(noise()):
        Image.fromarray(frame).save(f"{number}.png")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with Path(clip).open() as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        ran = mvcore(*(word.replace("*", " ") for word in arguments.split()))
    assert "it is an input" in ran.refusal()
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_one_file_cannot_be_two_outputs(mvcore, clip):
    assert (
        "two outputs"
        in mvcore("estimate", clip, "--predicted", "a.y4m", "--overlay", "./a.y4m").refusal()
    )


def test_a_run_that_fails_half_way_keeps_the_old_file(mvcore, folder):
    Path("clip.y4m").write_bytes(y4m(noise()) + y4m(noise(16, 16)))
    Path("v.csv").write_text("old")
    assert (
        "frame 3" in mvcore("estimate", "clip.y4m", "-o", "v.csv", "--overlay", "o.mp4").refusal()
    )
    assert (names(folder), Path("v.csv").read_text()) == (["clip.y4m", "v.csv"], "old")


def test_a_link_to_itself_is_written_over(mvcore, clip):
    Path("v.csv").symlink_to("v.csv")
    assert mvcore("estimate", clip, "-o", "v.csv").status == 0
    assert len(load_vectors("v.csv").fields) == 2


def test_links_pipes_and_permissions_outlive_a_write(folder):
    Path("real").touch(mode=0o640)
    Path("link").symlink_to("real")
    os.mkfifo("pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    for name in ("link", "pipe"):
        with whole(name) as partial:
            partial.write_text("new")
    reader.join(30)
    assert Path("link").is_symlink() and Path("pipe").is_fifo()
    assert (Path("real").read_text(), received) == ("new", ["new"])
    assert Path("real").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    "arguments",
    [
        "estimate -o v.csv",
        "estimate -o v.npz",
        "estimate --overlay o.mp4",
        "estimate --predicted p.y4m",
        "profile --html r.html",
    ],
)
def test_a_full_disk_is_one_line_and_leaves_nothing(mvcore, folder, arguments):
    arguments = [*arguments.split(), "--frames", 4]
    assert mvcore(*arguments).status == 0  # so that whatever is compiled or cached is there
    Path(arguments[2]).unlink()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        ran = mvcore(*arguments)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert f"cannot write {arguments[2]}" in ran.refusal(status=1)
    assert names(folder) == []


@pytest.mark.parametrize("arguments", ["estimate --frames 9999 -o -", "--version", "--help"])
def test_a_closed_pipe_ends_the_run_quietly(spawn, arguments):
    process = spawn(*arguments.split())
    process.stdout.close()
    assert b"Error" not in process.stderr.read()
    assert process.wait() in (1, 141)
