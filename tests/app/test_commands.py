import csv
import json
import shlex
from dataclasses import fields
from pathlib import Path
from types import SimpleNamespace

import av
import pytest

from app.videos import i420, moving, noise, y4m
from mvcore import Config, open_clip
from mvcore.cli import app, core_options
from mvcore_cosim.verdict import Result
from mvcore_model.host import tomlfile
from mvcore_synth.report import CriticalPath, Report, Usage

COMMANDS = [command.callback.__name__ for command in app.registered_commands]


def table(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize(
    ("search", "sad", "psnr", "points"),
    [("adaptive", 47343791, 22.93, 20.2), ("full", 46353269, 23.14, 225.0)],
)
def test_football_gives_the_reference_figures(mvcore, data, search, sad, psnr, points):
    football = data / "clips/football_352x240.y4m"
    figures = mvcore("estimate", football, "--search", search, "--json").json
    assert (figures["frames"], figures["blocks"], figures["sad"]) == (59, 59 * 330, sad)
    assert (round(figures["psnr"], 2), round(figures["points"], 1)) == (psnr, points)


@pytest.mark.parametrize("start", [0, 1])
def test_frames_keep_their_numbers_in_the_file(mvcore, start):
    before, after = moving(frames=2)
    Path("five.y4m").write_bytes(y4m([before] * 3 + [after] * 2))
    rows = table(
        mvcore("estimate", "five.y4m", "--search", "full", "--start", start, "-o", "-").out
    )
    assert {row["frame"] for row in rows} == {str(frame) for frame in range(start + 1, 5)}
    assert {row["frame"] for row in rows if (row["mvx"], row["mvy"]) != ("0", "0")} == {"3"}


def test_a_distant_reference_sees_the_motion_of_the_frames_between(mvcore, clip):
    rows = table(mvcore("estimate", clip, "--search", "full", "--distance", 2, "-o", "-").out)
    assert {row["frame"] for row in rows} == {"2"}
    assert (rows[7]["mvx"], rows[7]["mvy"], rows[7]["sad"]) == ("-6", "4", "0")


def test_the_figures_are_those_of_the_rows(mvcore):
    figures = mvcore("profile", "--frames", 3, "--json").json
    rows = table(mvcore("estimate", "--frames", 3, "-o", "-").out)
    cycles = sorted(int(row["cycles"]) for row in rows)
    assert figures["blocks"] == len(rows) == 2 * 396
    assert figures["cycles"]["mean"] == sum(cycles) / 792 <= figures["cycles"]["bound"]
    assert (figures["cycles"]["p99"], figures["cycles"]["max"]) == (cycles[784], cycles[-1])
    assert figures["utilisation"] == sum(int(row["busy"]) for row in rows) / sum(cycles)
    assert figures["stages"]["fetch"] == sum(int(row["starved"]) for row in rows) / 792
    assert sum(figures["stages"].values()) == pytest.approx(figures["cycles"]["mean"])
    for mode, seen in figures["modes"].items():
        assert seen["total"] == sum(int(row["cycles"]) for row in rows if row["mode"] == mode)
    assert figures["clock_mhz"]["1080p"]["mean"] == pytest.approx(sum(cycles) / 792 * 8160 * 60e-6)
    assert f"mean {sum(cycles) / 792:.1f}" in mvcore("profile", "--frames", 3).out


@pytest.mark.parametrize("border", ["edge", "inside"])
def test_full_search_does_all_of_the_work(mvcore, border):
    options = ("--size", "50x40", "--frames", 2, "--range", 20, "--border", border)
    assert mvcore("estimate", *options, "--search", "full", "--json").json["work"] == 1


@pytest.mark.parametrize("shape", ["--block 64", "--block 32 --partitions all"])
def test_figures_with_other_shapes_are_for_the_frames_16x16_blocks(mvcore, shape):
    options = ("--size", "80x48", "--frames", 2, "--search", "full", "--range", 2, *shape.split())
    figures = mvcore("profile", *options, "--json").json
    rows = table(mvcore("estimate", *options, "-o", "-").out)
    total = {name: sum(int(row[name]) for row in rows) for name in ("cycles", "points", "work")}
    cycles = figures["cycles"]
    assert figures["blocks"] == len(rows)
    assert (cycles["mean"], figures["points"]) == (total["cycles"] / 15, total["points"] / 15)
    assert figures["work"] == total["work"] / (15 * 25 * 256)
    assert 0.9 * cycles["bound"] < cycles["mean"] <= min(cycles["bound"], cycles["max"])
    assert sum(part["share"] for part in figures["parts"].values()) == pytest.approx(1)


def test_a_profile_shows_how_well_each_part_fills_the_array(mvcore, clip):
    options = (clip, "--search", "diamond", "--partitions", "all")
    parts = mvcore("profile", *options, "--json").json["parts"]
    # Four lanes take 64 pixels a beat: 12x16 leaves a quarter of each row idle.
    assert [parts[size]["utilisation"] for size in ("16x16", "8x8", "12x16")] == [1, 1, 0.75]
    assert "12x16" in mvcore("profile", *options).out
    assert "of the array" not in mvcore("profile", clip).out


def test_the_largest_sad_of_4k_frames_adds_up_and_the_core_grows_to_fit(mvcore):
    Path("a_3840x2160.gray").write_bytes((bytes(3840 * 2160) + b"\xff" * (3840 * 2160)) * 2)
    figures = mvcore("estimate", "a_3840x2160.gray", "--json").json
    assert figures["sad"] == 3 * 240 * 135 * 65280 > 2**32
    assert figures["config"]["max_size"] == [3840, 2160]


def test_a_raw_size_may_be_given_in_capitals(mvcore, clip):
    Path("CLIP.YUV").write_bytes(i420(moving()))
    raw = mvcore("estimate", "CLIP.YUV", "--size", "96X64", "--json")
    assert raw.json == mvcore("estimate", clip, "--json").json


def test_a_setting_builds_its_logic(mvcore, clip):
    plain = mvcore("estimate", clip, "--json").json
    assert not plain["config"]["rate_cost"] and not plain["config"]["budgeted"]
    figures = mvcore("estimate", clip, "--lambda", 0, "--budget", 5, "--json").json
    assert figures["config"]["rate_cost"] and figures["config"]["budgeted"]
    assert figures["points"] <= 5 < plain["points"]


def test_options_override_the_file_which_overrides_the_preset(mvcore, clip):
    Path("core.toml").write_text("lanes = 2\nrange = 5\nrate_cost = false")
    options = ("--preset", "exact", "--config", "core.toml", "--range", 3, "--lambda", 2)
    config = mvcore("estimate", clip, *options, "--json").json["config"]
    assert [config[key] for key in ("search", "lanes", "range", "rate_cost")] == [
        "full",
        2,
        3,
        True,
    ]


@pytest.mark.parametrize(
    ("search", "budgeted"), [("predictive", True), ("diamond", False), ("full", False)]
)
def test_the_budget_of_a_presets_search_does_not_pass_to_another(mvcore, clip, search, budgeted):
    ran = mvcore("estimate", clip, "--preset", "wide", "--search", search, "--json")
    assert ran.json["config"]["budgeted"] == budgeted


def test_a_presets_switch_can_be_turned_off(mvcore, clip):
    options = (clip, "--preset", "hevc", "--search", "diamond", "--range", 4, "--json")
    assert "adaptive range needs" in mvcore("estimate", *options).refusal()
    assert not mvcore("estimate", *options, "--no-adaptive-range").json["config"]["adaptive_range"]


@pytest.mark.parametrize("table", ["Table(CENTRE)", "Table(Step([0, 1], around='origin'))"])
def test_a_search_file_whose_table_is_not_of_steps_gets_one_line(mvcore, folder, table):
    imports = "from mvcore_model.search.table import CENTRE, Step, Table"
    (folder / "mine.py").write_text(f"{imports}\nsearch = lambda reach: {table}")
    assert "made of Steps" in mvcore("estimate", "--search", folder / "mine.py").refusal()


def test_a_named_memory_sets_the_bound_and_other_options_go_over_it(mvcore, clip):
    core = ("profile", clip, "--preset", "uhd", "--json", "--memory", "ecpix5")
    dram, quicker = mvcore(*core).json, mvcore(*core, "--burst-gap", 0).json
    # At 2160p a block takes 16 bursts of 64 bytes: each costs 8 clocks, and the gap.
    for figures, clocks in ((dram, 16 * 11), (quicker, 16 * 8)):
        mhz = figures["clock_mhz"]["2160p"]["bound"]
        assert mhz * 1e6 / figures["fps"] / 32400 == pytest.approx(clocks, rel=0.01)
    assert "memory must be one of ideal, ecpix5" in mvcore("profile", "--memory", "x").refusal()


def test_a_slower_memory_costs_clocks_and_changes_no_vector(mvcore, clip):
    quick, slow = (mvcore("profile", clip, "--latency", n, "--json").json for n in (32, 300))
    assert slow["sad"] == quick["sad"]
    assert slow["stages"]["fetch"] > quick["stages"]["fetch"]
    assert slow["cycles"]["bound"] > quick["cycles"]["bound"]


def test_a_fade_is_fifteen_frames_unless_given(mvcore, clip):
    def sad(*options):
        return mvcore("estimate", clip, *options, "--json").json["sad"]

    assert sad("--fade") == sad("--fade-frames", 15) != sad()
    assert sad("--flash", 1) != sad()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("estimat", "estimate"),
        ("estimate --lane 2", "--lanes"),
        ("estimate --range seven", "--range"),
        ("estimate --range 129", "from 1 to 128"),
        ("estimate --search diamnod", "diamond"),
        ("estimate --engine fpga", "fpga"),
        ("estimate --preset tiny", "small"),
        ("estimate --search full --budget 8", "no budget"),
        ("estimate --search full --l1 8", "l1 needs"),
        ("estimate --config none.toml", "none.toml: cannot read"),
        ("estimate --size 352", "WIDTHxHEIGHT"),
        ("estimate none.y4m", "none.y4m: cannot read"),
        ("estimate one.y4m -o v.csv", "one.y4m: motion needs two frames"),
        ("estimate clip.y4m --start 2", "only one"),
        ("estimate clip.y4m --distance 3 -o v.csv", "needs 4 frames, and there are only 3"),
        ("estimate clip.y4m --distance 0", "distance must be"),
        ("compare clip.y4m --distance 2 --coded", "--distance"),
        ("estimate clip.y4m --frames 0", "frames must be"),
        ("estimate clip.y4m --max-size 64x64", "96x64 is above the max size, 64x64"),
        ("estimate clip.y4m -o v.txt", ".csv, .json or .npz"),
        ("estimate clip.y4m -o none/v.csv", "no folder none"),
        ("estimate clip.y4m -o v.csv --overlay v.gif", ".mp4"),
        ("estimate clip.y4m -o - --json", "standard output"),
        ("estimate clip.y4m --predicted -", "name a file, not -"),
        ("encode clip.y4m -o -", "name a file, not -"),
        ("profile --html -", "name a file, not -"),
        ("profile --fps nan", "fps"),
        ("profile --html .", "is a folder"),
        ("cosim --stalls 1", "probability"),
        ("cosim --waves 5:2", "--waves"),
        ("cosim one.y4m", "only one"),
        ("verilog", "--output"),
        ("verilog -o out --name 1st", "1st"),
        ("synth --seed -1", "the seed"),
        ("compare clip.y4m --coded --codec h264 --preset hevc", "no blocks above 16x16"),
        ("compare --size 4096x16 --coded", "multiple of 4096"),
        pytest.param(f"estimate clip.y4m -o {'v' * 300}.csv", "too long", id="long name"),
        ("synth --device virtex", "ecp5-25f-6"),
        ("encode clip.y4m -o a.m2v --border edge", "inside"),
        ("encode clip.y4m -o a.m2v --bitrate fast", "800k"),
        ("compare clip.y4m --search diamnod,full", "diamnod"),
        ("compare clip.y4m --lanes 2,x", "'x'"),
        ("compare clip.y4m --with lanse=2", "'lanes'"),
        ("compare clip.y4m --plot plot.gif", ".png"),
        ("compare clip.y4m --device xc7", "--synth"),
        ("compare clip.y4m one.y4m -o t.csv", "only one"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(mvcore, clip, folder, arguments, cause):
    Path("one.y4m").write_bytes(y4m(noise(frames=1)))
    assert cause in mvcore(*arguments.split()).refusal()
    assert {path.name for path in folder.iterdir()} == {clip, "one.y4m"}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example_whose_options_exist(mvcore, monkeypatch, command):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 200)
    monkeypatch.setattr("typer.rich_utils.FORCE_TERMINAL", False)
    monkeypatch.setenv("COLUMNS", "200")
    described, example = mvcore(command, "--help").out.split("Example: ")
    program, name, *words = shlex.split(example)
    assert (program, name) == ("mvcore", command)
    assert {word for word in words if word.startswith("-")} <= set(described.split())


def test_every_field_of_a_config_is_explained():
    assert set(core_options._HELP) == {field.name for field in fields(Config)}


def test_encode_writes_a_stream_that_ffmpeg_plays(mvcore):
    options = ("--size", "96x64", "--frames", 13, "--bitrate", "0.1M", "--json")
    figures = mvcore("encode", "-o", "a.m2v", *options).json
    assert (
        figures["bytes"] == Path("a.m2v").stat().st_size == pytest.approx(1e5 * 13 / 25 / 8, 0.02)
    )
    with av.open("a.m2v") as stream:
        assert stream.streams.video[0].codec.name == "mpeg2video"
    pairs = zip(open_clip("a.m2v"), open_clip(size=(96, 64), frames=13), strict=True)
    assert all(abs(decoded.astype(int) - source).mean() < 4 for decoded, source in pairs)


def test_the_rtl_engine_writes_the_models_rows(mvcore, clip):
    command = "estimate", clip, "--preset", "hd", "-o", "-", "--engine"
    rtl, model = mvcore(*command, "rtl"), mvcore(*command, "model")
    assert (rtl.status, rtl.out) == (0, model.out)


def test_cosim_gives_its_verdict_and_waves_whatever_cocotb_is_set_to(mvcore, clip, monkeypatch):
    for name in ("COCOTB_TEST_FILTER", "COCOTB_TESTCASE", "COCOTB_LIST_TESTS", "GPI_EXTRA"):
        monkeypatch.setenv(name, "1")
    options = ("--stalls", 0.3, "--junit", "junit.xml", "--waves", "2:3", "--json")
    run = (clip, "--preset", "hd", "--distance", 2)
    figures = mvcore("cosim", *run, *options).json
    assert (figures["blocks"], figures["mismatches"]) == (24, 0)
    assert figures["clocks"] > mvcore("estimate", *run, "--json").json["cycles"]["total"]
    assert "<testcase" in Path("junit.xml").read_text()
    assert "$enddefinitions" in Path(figures["waves"]).read_text()


def test_a_mismatch_exits_with_1_and_the_command_that_repeats_it(mvcore, clip, monkeypatch):
    def fail(pairs, config, stalls, command, **options):
        counts = {"frames": 0, "blocks": 3, "clocks": 900, "mismatches": 1}
        return SimpleNamespace(**counts, waves=None, mismatch=f"repeat with: {command}")

    monkeypatch.setattr("mvcore_cosim.lockstep.run_pairs", fail)
    Path(clip).rename("my clip.y4m")
    ran = mvcore("cosim", "my clip.y4m", "--json")
    assert (ran.status, json.loads(ran.out)["mismatches"]) == (1, 1)
    assert "mvcore cosim 'my clip.y4m' --json" in ran.err


def test_cosim_gives_each_block_controls_of_its_own_by_the_seed(mvcore, clip, monkeypatch):
    runs = []

    def take(pairs, *_, **__):
        runs.append([controls["qp"].tolist() for _, _, _, controls in pairs])
        return Result()

    monkeypatch.setattr("mvcore_cosim.lockstep.run_pairs", take)
    for seed in (1, 1, 2):
        mvcore("cosim", clip, "--controls", "--seed", seed)
    first, again, other = runs
    assert first == again != other
    assert len({qp for frame in first for row in frame for qp in row}) > 10


def test_synth_builds_a_preset_for_its_own_device_and_names_the_critical_path(mvcore, monkeypatch):
    def synthesize(config, settings, device, *options):
        path = CriticalPath("window.row", "matcher.sum", 3.0, 5.0, [])
        timing = {"fmax_mhz": 125.0, "bound": 200.0, "fps_1080p": 76.6, "fps_2160p": 19.3}
        return Report(device=device, wrapper=Usage(), stages={}, critical_path=path, **timing)

    monkeypatch.setattr("mvcore_synth.flow.synthesize", synthesize)
    assert "window.row to matcher.sum" in mvcore("synth").out
    assert mvcore("synth", "--preset", "small", "--json").json["device"] == "ice40-hx8k"


def test_an_exported_folder_can_be_made_again_from_its_own_record(mvcore):
    listed = mvcore("verilog", "-o", "out", "--name", "motion", "--preset", "hd").out.splitlines()
    assert "out/motion.v" in listed and "module motion(" in Path("out/motion.v").read_text()
    assert tomlfile.load("out/motion.toml")[0] == Config()
    again = ("verilog", "-o", "out", "--name", "motion", "--config", "out/motion.toml")
    assert mvcore(*again).out.splitlines() == listed
    assert "it is an input" in mvcore(*again, "--lanes", 2).refusal()
