"""Quarter pixels, shared partitions and edge split, as the command line and the files have them."""

from pathlib import Path

import numpy as np
import pytest

from mvcore import Config, Settings, estimate, load_config, load_vectors, open_clip, preset
from mvcore_model.host import tomlfile
from verification.cores import CORES

SCENE = ("--size", "100x70", "--start", 15, "--frames", 3)


@pytest.mark.parametrize("suffix", ["csv", "json", "npz"])
def test_a_file_of_the_h264_preset_loads_as_it_was_estimated(mvcore, suffix):
    assert mvcore("estimate", *SCENE, "--preset", "h264", "-o", f"v.{suffix}").status == 0
    h264, frames = preset("h264"), open_clip(size=(100, 70), start=15, frames=3)
    fields = zip(
        load_vectors(f"v.{suffix}").fields,
        estimate(frames, h264.config, h264.settings),
        strict=True,
    )
    for loaded, field in fields:
        columns = ["x", "y", "w", "h", "mvx", "mvy", "sad", "cycles"]
        assert loaded.rows[columns].tolist() == field.rows[columns].tolist()
        assert np.array_equal(loaded.flow[:70, :100], field.flow)
    assert (field.rows["mvx"] % 0.5).any() and (field.rows["w"] == 8).any()


@pytest.mark.parametrize("suffix", ["csv", "json", "npz"])
def test_units_split_at_the_edge_and_their_files_load(mvcore, suffix):
    tree = ("--search", "diamond", "--block", 64, "--partitions", "all")
    assert (
        mvcore("estimate", "--size", "56x40", "--frames", 2, *tree, "-o", f"v.{suffix}").status == 0
    )
    (field,) = load_vectors(f"v.{suffix}").fields
    assert (field.rows["w"] * field.rows["h"]).sum() == 56 * 40


@pytest.mark.parametrize("value", ["true", "false"])
def test_a_configuration_file_that_names_edge_split_opens(tmp_path, value):
    (path := tmp_path / "a.toml").write_text(f'[config]\nsearch = "zonal"\nedge_split = {value}')
    assert load_config(path)[0] == Config(search="zonal")


def test_the_serial_walk_fills_the_macroblocks_of_an_h264_stream(mvcore):
    walk = ("--search", "diamond", "--partitions", "symmetric")
    assert mvcore("encode", "--size", "40x24", "--frames", 3, *walk, "-o", "a.264").status == 0
    assert len(list(open_clip("a.264"))) == 3


def test_profile_gives_each_stage_its_own_clocks(mvcore):
    plain, refined = (
        mvcore("profile", *SCENE, *more, "--json").json
        for more in (("--preset", "hd"), ("--subpel", "half"))
    )
    assert (plain["fractional"], refined["fractional"]) == (None, 4 * 18 + 1)
    assert refined["stages"]["matcher"] == plain["stages"]["matcher"]
    assert "\nfractional  " in mvcore("profile", *SCENE, "--preset", "h264").out


def test_both_engines_give_the_same_h264_stream(mvcore):
    Path("core.toml").write_text(tomlfile.dumps(CORES["shared"], Settings()))
    for engine in ("model", "rtl"):
        ran = mvcore(
            "encode", *SCENE, "--config", "core.toml", "--engine", engine, "-o", f"{engine}.264"
        )
        assert ran.status == 0, ran.err
    assert Path("rtl.264").read_bytes() == Path("model.264").read_bytes()
    assert len(list(open_clip("rtl.264"))) == 3
