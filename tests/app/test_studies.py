"""The commands, as functions."""

import json
import runpy
import sys
from dataclasses import asdict
from pathlib import Path

import pytest
from PIL import Image

import mvcore as api
from mvcore import Config, InputError, Settings
from mvcore_model.search.patterns import PLUS, SQUARE
from mvcore_model.search.table import from_origin, step

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_profile_gives_the_commands_figures_from_a_name_a_clip_or_frames(mvcore, clip):
    wide = api.presets()["wide"]
    printed = mvcore("profile", clip, "--preset", "wide", "--json").json
    videos = clip, api.open_clip(clip), list(api.open_clip(clip))
    first, *others = (api.profile(video, wide.config, wide.settings) for video in videos)
    assert others == [first, first]
    figures = asdict(first)
    unasked = "toggles_per_block", "ram_reads_per_block", "ram_writes_per_block", "activity"
    assert {figures.pop(name) for name in (*unasked, "skip")} == {None}
    figures["cycles"]["bound"] = figures.pop("bound")
    assert figures == {
        name: printed[name]
        for name in printed.keys() - {"config", "settings", "memory", "distance"}
    }
    assert first.bound == api.bound(wide.config, wide.settings, size=(96, 64))


def test_profile_writes_the_files_of_both_commands(mvcore, clip):
    api.profile(clip, vectors="a.csv", predicted="a.y4m", html="a.html", flo="flow")
    mvcore("estimate", clip, "-o", "b.csv", "--predicted", "b.y4m", "--forward")
    assert all(
        Path(f"a.{kind}").read_bytes() == Path(f"b.{kind}").read_bytes() for kind in ("csv", "y4m")
    )
    assert "clip.y4m" in Path("a.html").read_text() and len(list(Path("flow").iterdir())) == 2


def test_compare_gives_the_commands_rows_and_files(compare, clip):
    printed = compare(clip, "--preset", "hd,wide", "--json").json["rows"]
    result = api.compare([api.preset("hd"), api.preset("wide")], clip)
    assert [
        {k: v for k, v in asdict(row).items() if v is not None} for row in result.rows
    ] == printed
    for name in ("t.json", "t.svg", "t.html"):
        result.save(name)
    assert json.loads(Path("t.json").read_text())["rows"] == printed


def test_tables_keep_apart_in_a_comparison_and_travel_to_other_processes(clip):
    plus, square = (Config(search=lambda _, p=p: from_origin(step(p))) for p in (PLUS, SQUARE))
    rows = api.compare([plus, square], clip).rows
    assert [(row.design, row.points) for row in rows] == [("table #1", 5), ("table #2", 9)]
    rows = api.compare({"plus": plus, "square": (square, Settings())}, clip, jobs=2).rows
    assert [(row.design, row.points) for row in rows] == [("plus", 5), ("square", 9)]


def test_an_exported_table_reads_back(folder):
    config = Config(search=from_origin(step(PLUS)), range=1, lanes=1, max_size=(16, 16))
    assert Path("out/table.py") in api.export("out", config)
    assert api.load_config("out/mvcore.toml")[0].plan == config.plan


def test_encode_writes_the_commands_stream(mvcore, clip):
    printed = mvcore("encode", clip, "-o", "a.m2v", "--qscale", 5, "--json").json
    assert asdict(api.encode(api.open_clip(clip, notify=print), "b.m2v", qscale=5)) == printed
    assert Path("a.m2v").read_bytes() == Path("b.m2v").read_bytes()


@pytest.mark.parametrize(
    "call",
    [
        lambda: api.profile([]),
        lambda: api.profile([[1, 2]]),
        lambda: api.profile(fps=0),
        lambda: api.bound(Config(), size=(4000, 16)),
        lambda: api.compare([]),
        lambda: api.compare(["diamond"]),
        lambda: api.compare([Config()], codec="vp9"),
        lambda: api.export("out", bus="wishbone"),
        lambda: api.cosimulate(bus="wishbone"),
        lambda: api.synthesize(device="z80"),
    ],
)
def test_bad_input_is_an_input_error(folder, call):
    with pytest.raises(InputError):
        call()


def test_the_sweep_is_short_and_trades_psnr_for_clocks(folder, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr(sys, "argv", ["sweep.py"])
    strict, *_, lax = runpy.run_path(EXAMPLES / "sweep.py")["runs"]
    assert lax.cycles.mean < strict.cycles.mean and lax.psnr < strict.psnr
    assert lax.modes["median"].share > 0.5
    assert Image.open("sweep.png").width > 100
    assert len((EXAMPLES / "sweep.py").read_text().splitlines()) < 30
