"""Which stage limits a core, and what switches in it."""

import io
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

import mvcore as api
from app.videos import moving, noise
from mvcore.files.report.plot import draw
from mvcore_model.timing.fetch import bytes_read
from verification.cores import CORES

HD, FAR = api.Config(), api.preset("hd-far")
HASTY = replace(
    FAR, config=replace(FAR.config, overlap=1, budgeted=True), settings=api.Settings(budget=2)
)
ACTIVITY = ["toggles_per_block", "ram_reads_per_block", "ram_writes_per_block"]


def profile(core, **options):
    with api.open_clip(frames=2, size=(640, 64)) as clip:
        return api.profile(clip, core, notify=lambda note: None, **options)


@pytest.mark.parametrize(
    ("stage", "core", "memory"),
    [
        ("fetch", HD, api.Memory(bursts=1)),
        ("coarse", HASTY, api.Memory()),
        ("integer", api.Config(search="full"), api.Memory()),
        ("fractional", replace(CORES["h265"], lanes=16), api.Memory()),
    ],
)
def test_the_limit_is_the_stage_that_was_made_slow(stage, core, memory):
    found = profile(core, memory=memory)
    assert found.limit == stage
    assert 0.85 < found.busy[stage]["share"] <= 1


@pytest.mark.parametrize("name", CORES)
def test_the_stages_that_are_built_take_no_longer_than_the_frame(name):
    core = CORES[name]
    frames = [frame[:64, :48] for frame in moving(frames=2)]
    found = api.profile(frames, core, notify=lambda note: None)
    off = {"coarse": not core.coarse, "fractional": core.subpel == "none"}
    off["compensate"] = not core.prediction
    stages = "fetch", "coarse", "integer", "fractional", "compensate", "output"
    assert list(found.busy) == [stage for stage in stages if not off.get(stage)]
    assert all(0 < stage["share"] <= 1 for stage in found.busy.values())
    assert found.busy["integer"]["clocks"] > found.stages["matcher"]


def test_a_stages_clocks_do_not_depend_on_the_others():
    core = api.Config(subpel="half", prediction=True)
    quick, slow = profile(core), profile(core, memory=api.Memory(bursts=1))
    assert slow.cycles.mean > 2 * quick.cycles.mean
    for stage in ("integer", "fractional", "compensate", "output"):
        assert slow.busy[stage]["clocks"] == quick.busy[stage]["clocks"]
    assert quick.busy["fractional"]["clocks"] == pytest.approx(quick.fractional, abs=1)
    assert quick.busy["compensate"]["clocks"] == pytest.approx(quick.compensate, abs=1)


def test_the_integer_stage_is_busy_whenever_the_rtl_does_not_starve():
    found = profile(HD, engine="rtl")
    assert found == profile(HD)
    assert found.busy["integer"]["clocks"] == pytest.approx(
        found.cycles.mean - found.stages["fetch"], abs=0.05
    )


def test_the_copy_of_patches_keeps_the_integer_stage_busy():
    whole, quarter = (profile(api.Config(search="full", subpel=s)) for s in ("none", "quarter"))
    more = quarter.busy["integer"]["clocks"] - whole.busy["integer"]["clocks"]
    assert more == pytest.approx(quarter.cycles.mean - whole.cycles.mean, abs=2) and more > 10


@pytest.mark.parametrize("name", api.presets())
def test_a_profile_names_its_preset(mvcore, name):
    assert (
        mvcore("profile", "--preset", name, "--size", "16x16", "--frames", 2, "--json").json[
            "preset"
        ]
        == name
    )


def test_the_text_and_the_page_name_the_preset_and_the_limit(mvcore, clip):
    text = mvcore("profile", clip, "--preset", "exact", "--html", "page.html").out
    assert "preset exact: full" in text and "limited by      the integer stage" in text
    page = Path("page.html").read_text()
    assert "preset <b>exact</b>" in page and "Limited by the <b>integer</b> stage" in page
    assert "preset" not in mvcore("profile", clip, "--preset", "exact", "--lanes", 2).out
    assert profile(replace(HD, max_size=(4096, 64))).preset == "hd"


def test_activity_runs_the_rtl_and_changes_no_other_figure(mvcore, clip):
    line = ("profile", clip, "--preset", "hd")
    plain, metered = mvcore(*line, "--json").json, mvcore(*line, "--activity", "--json").json
    assert {name: metered[name] for name in plain} == plain
    assert metered.keys() - plain.keys() == {*ACTIVITY, "activity"}
    stages = metered["activity"]
    assert metered["toggles_per_block"] == sum(stage["toggles"] for stage in stages.values())
    assert api.profile(clip, HD, activity=True).activity == stages
    text = mvcore(*line, "--activity", "--html", "page.html").out
    toggles = f"{metered['toggles_per_block']:,.0f}"
    assert "(rtl)" in text and toggles in text and toggles in Path("page.html").read_text()


def test_the_windows_accesses_follow_from_its_design():
    """Each lane has five RAMs that always read, and a copy of every word of four pixels."""
    found = profile(HD, activity=True)
    window, blocks = found.activity["window"], found.blocks
    assert window["ram_reads"] == pytest.approx(5 * HD.lanes * found.cycles.mean)
    words = HD.lanes * bytes_read(HD, (640, 64)) / 4 / blocks
    assert words < window["ram_writes"] < 1.03 * words  # the repeated edges are not read


def test_flat_video_toggles_far_less_than_noise():
    noisy = noise(frames=2)
    runs = (
        api.profile(video, HD, activity=True, notify=lambda note: None)
        for video in ([0 * frame for frame in noisy], noisy)
    )
    flat, loud = (run.toggles_per_block / run.cycles.mean for run in runs)
    assert 0 < flat < loud / 4


def test_compare_has_the_activity_of_each_profile(compare, clip):
    (row,) = compare(clip, "--preset", "hd", "--activity", "--json").json["rows"]
    alone = api.profile(clip, HD, activity=True)
    assert list(row)[-3:] == ACTIVITY
    assert all(row[name] == getattr(alone, name) for name in ACTIVITY)
    assert api.compare([HD], clip, activity=True).rows[0].toggles_per_block == row[ACTIVITY[0]]
    assert "RAM writes" in compare(clip, "--preset", "hd", "--activity").out


@pytest.mark.parametrize("command", ["profile", "compare"])
def test_the_model_has_no_activity(mvcore, command):
    assert "needs the engine rtl" in mvcore(command, "--activity", "--engine", "model").refusal()
    with pytest.raises(api.InputError, match="needs the engine rtl"):
        getattr(api, command)([], engine="model", activity=True)


@pytest.mark.parametrize("name", ["option=value " * 30, "x" * 400])
def test_long_names_get_room_beside_the_plot(name):
    figures = {"cycles_mean": 100, "cycles_bound": 150, "psnr": 30}
    rows = [figures | {"design": f"{name}{number}"} for number in range(5)]
    with warnings.catch_warnings(action="error"):
        draw({"": rows}, image := io.BytesIO(), "png")
    width, height = Image.open(image).size
    assert width < 2 * height
