"""The long-range options, as the command line and the files have them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mvcore import Config, Settings, estimate, load_vectors, open_clip, preset
from mvcore.video.scene import BACKGROUND, CARD
from mvcore_model.host import tomlfile


@pytest.mark.parametrize(("across", "down"), [(7, 7), (64, 64), (65, 64), (128, 64)])
def test_the_vertical_range_follows_the_range(across, down):
    assert Config(range=across).range_y == replace(Config(), range=across).range_y == down


def test_a_chosen_vertical_range_stays():
    assert replace(Config(range_y=7), range=32).reach == (32, 7)


@pytest.mark.parametrize(("saved", "down"), [(Config(), 20), (Config(range_y=7), 7)])
def test_a_file_keeps_only_a_vertical_range_that_was_chosen(mvcore, clip, saved, down):
    Path("core.toml").write_text(tomlfile.dumps(saved, Settings()))
    figures = mvcore("estimate", clip, "--config", "core.toml", "--range", 20, "--json").json
    assert (figures["config"]["range"], figures["config"]["range_y"]) == (20, down)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--range 129", "from 1 to 128"),
        ("--range-y 65", "from 1 to 64"),
        ("--tile-rows 3", "one of 1, 2, 4"),
        ("--coarse", "needs tile_rows of 2 or 4"),
        ("--tile-rows 2 --block 32 --search diamond", "a tile of its own"),
        ("--search hierarchical --domain wavelet", "needs the pixel domain"),
        ("--speed 26", "from 1 to 25"),
    ],
)
def test_what_cannot_be_built_is_refused(mvcore, options, cause):
    assert cause in mvcore("estimate", *options.split()).refusal()


def test_a_clip_has_no_speed(mvcore, clip):
    assert "generated scene" in mvcore("estimate", clip, "--speed", 2).refusal()


def test_uhd_far_follows_a_scene_that_uhd_loses():
    frames, found = list(open_clip(frames=2, size=(640, 480), speed=12)), {}
    for name in ("uhd", "uhd-far"):
        (field,) = estimate(frames, preset(name).config)
        right = [(field.vectors == np.multiply(12, one)).all(-1) for one in (BACKGROUND, CARD)]
        found[name] = [share.mean() for share in right]
    assert found["uhd"] == [0, 0]
    # The card covers a ninth of the picture, and a sixth of it has no match.
    assert found["uhd-far"][0] > 0.6 and found["uhd-far"][1] > 0.06


@pytest.mark.parametrize(("name", "rows", "clocks"), [("hd-far", 192, 137), ("uhd-far", 256, 67)])
def test_profile_shows_the_coarse_stage_and_the_traffic(mvcore, name, rows, clocks):
    line = ("profile", "--preset", name, "--frames", 2, "--size", "128x128")
    figures = mvcore(*line, "--json").json
    assert (figures["coarse"], figures["bytes_per_block"]) == (clocks, rows * 16 // 4)
    text, page = mvcore(*line, "--html", "page.html").out, Path("page.html").read_text()
    assert (busy := figures["busy"]["coarse"]["clocks"]) == pytest.approx(clocks, abs=1)
    assert f" {busy:.1f} " in text and f"{4 * rows} bytes" in text
    assert f"{busy:.1f} clocks" in page and f"<b>{4 * rows}</b>" in page


def test_horizontal_range_costs_no_traffic(mvcore, clip):
    near, far = (
        mvcore("profile", clip, "--range", across, "--range-y", 8, "--json").json
        for across in (8, 128)
    )
    assert near["bytes_per_block"] == far["bytes_per_block"] == 16 * (16 + 2 * 8 + 16)
    assert near["coarse"] is None


def test_the_rows_of_tall_tiles_are_written_in_raster_order(mvcore, clip):
    assert mvcore("estimate", clip, "--preset", "hd-far", "-o", "v.json").status == 0
    loaded = load_vectors("v.json")
    corners = [(y, x) for y in range(0, 64, 16) for x in range(0, 96, 16)]
    assert loaded.fields[0].rows[["y", "x"]].tolist() == corners
    assert Config(**loaded.config) == preset("hd-far").config


def test_mpeg2_takes_the_far_presets_but_not_a_range_that_it_cannot_hold(mvcore, clip):
    assert mvcore("encode", clip, "--preset", "hd-far", "-o", "a.m2v").status == 0
    assert "127 at most" in mvcore("encode", clip, "--range", 128, "-o", "b.m2v").refusal()
