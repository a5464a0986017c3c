"""The checks that a user runs on what they ship."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from app.videos import moving, y4m
from mvcore import Config, Settings, cosimulate, estimate, export, open_clip
from mvcore_cosim import lockstep, on_axi
from mvcore_model.host.cache import cache_dir
from mvcore_synth import exported, flow
from mvcore_synth.report import Built, Usage
from synth.icarus import with_icarus

WORKFLOW = Path(__file__).parents[2] / "examples" / "ci" / "mvcore.yml"

TINY = {"search": "three-step", "range": 2, "lanes": 1, "max_size": (32, 32)}
CORES = {
    "stream": Config(**TINY, rate_cost=True),
    "axi": Config(**TINY, rate_cost=True, statistics=True, writer=True, address_width=40),
}


@pytest.fixture
def small(folder):
    Path("small.y4m").write_bytes(y4m([frame[:16, :32] for frame in moving()]))
    return "small.y4m"


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


@pytest.fixture
def ship(exports, small):
    """Puts a core named `motion` into rtl/motion, with the small clip in its bench."""

    def copy(bus):
        if not (exports / bus).exists():
            export(
                exports / bus, CORES[bus], Settings(lambda_=2), name="motion", bus=bus, video=small
            )
        return Path(shutil.copytree(exports / bus, "rtl/motion"))

    return copy


def edit(path, pattern, replacement):
    text, made = re.subn(pattern, replacement, path.read_text(), count=1)
    assert made
    path.write_text(text)


def verdict(tag):
    return ElementTree.parse("junit.xml").find(f".//{tag}")


@pytest.mark.parametrize("bus", CORES)
def test_a_folder_passes_as_it_lies_and_fails_once_it_behaves_differently(mvcore, ship, small, bus):
    core = ship(bus)
    for path in core.glob("motion.[hc]"):
        path.write_text(f"/* Reviewed. */\n{path.read_text()}", "utf-8-sig", newline="\r\n")
    command = ("cosim", small, "--verilog", core, "--stalls", 0.3, "--junit", "junit.xml")
    assert mvcore(*command, "--json").json["blocks"] == 4
    assert verdict("failure") is None

    edit(core / "motion.v", r"(assign (result_sad|m_axi_wdata) = .*);", r"\1 ^ 1'h1;")
    ran = mvcore(*command)
    assert ran.status == 1
    assert re.search(r"frame 1, block 0 at \(0, 0\): result_(sad|x) is", ran.err)
    assert "in the RTL" in verdict("failure").text


@pytest.mark.parametrize(
    ("bus", "ending", "old", "new", "cause"),
    [
        (
            "stream",
            ".toml",
            "three-step",
            "diamond",
            "search is diamond, and the Verilog needs thr",
        ),
        ("stream", ".toml", "pixel", "wavelet", "motion.toml: domain is wavelet"),
        ("stream", ".h", "MAX_WIDTH 32", "MAX_WIDTH 64", "motion.h: MOTION_MAX_WIDTH is 64"),
        ("axi", ".toml", "axi_prot = 0", "axi_prot = 2", "axi_prot is 2, and the Verilog needs 0"),
        ("axi", ".toml", "lambda = 2", "lambda = 3", "MOTION_DEFAULT_LAMBDA is 2"),
        ("axi", ".h", "REG_LAMBDA 0x74", "REG_LAMBDA 0x78", "MOTION_REG_LAMBDA is 120"),
        ("axi", ".h", "#define MOTION_REG_LAMBDA.*", "", "MOTION_REG_LAMBDA is missing"),
        ("axi", ".h", " int16_t mvx", " uint16_t mvx", "motion.h: result.mvx is"),
        ("axi", ".h", r"\+ 15u", "+ 0u", "MOTION_CELLS(1) is 0"),
        ("axi", ".c", "(?s).*", "garbage", "motion.c: the driver does not build"),
        ("axi", ".c", ">> 32", ">> 31", "queue writes to result_address_high"),
        ("axi", ".c", "CONTROL_ABORT", "CONTROL_ABORT * 0", "what abort writes to control"),
        ("axi", ".c", "&& busy", "|| 1", "finish does not return"),
    ],
)
def test_a_file_that_does_not_go_with_the_verilog_fails(
    mvcore, ship, small, bus, ending, old, new, cause
):
    edit(ship(bus) / f"motion{ending}", old, new)
    ran = mvcore("cosim", small, "--frames", 2, "--verilog", "rtl/motion", "--junit", "junit.xml")
    assert ran.status == 1 and cause in ran.err and cause in verdict("failure").text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("axi_cache = 3", "axi_cache = 15", "m_axi_arcache is 3 in the RTL and 15"),
        ("address_width = 40", "address_width = 48", "address_width is 48"),
        ("lambda = 2", "lambda = 3", "the register lambda is 2 in the RTL and 3"),
    ],
)
def test_the_verilog_is_asked_itself_where_nothing_else_speaks_for_it(ship, small, old, new, cause):
    core = ship("axi")
    edit(core / "motion.toml", old, new)
    files = replace(exported.read(core), stated=[], header=None, driver=None)
    result = lockstep.run(open_clip(small), files.config, files.settings, exported=files)
    assert cause in str(result.mismatch)


def test_verilog_that_states_no_options_is_held_to_its_data_sheet(ship, small):
    core = ship("stream")
    edit(core / "motion.v", "// Options.*", "")
    edit(core / "motion.toml", "edge", "inside")
    assert "border is inside" in str(cosimulate(small, verilog=core).mismatch)


def test_a_folder_is_not_run_on_another_bus(mvcore, ship):
    refusal = mvcore("cosim", "--verilog", ship("stream"), "--bus", "axi").refusal()
    assert "for the bus stream, not axi" in refusal


def test_a_shell_that_does_not_end_in_time_fails(mvcore, ship, small, monkeypatch):
    monkeypatch.setattr(on_axi, "PATIENCE", 0)
    monkeypatch.setattr(on_axi, "SPARE_CLOCKS", 100)
    ran = mvcore("cosim", small, "--verilog", ship("axi"))
    assert ran.status == 1 and "motion hangs" in ran.err


def test_a_fresh_shell_with_the_lifting_passes_under_stalls(small):
    config = Config(**TINY | {"max_size": (32, 16)}, domain="wavelet")
    result = cosimulate(open_clip(small, frames=2), config, bus="axi", stalls=0.3)
    assert (result.mismatch, result.frames, result.blocks) == (None, 1, 2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("missing.y4m",), "missing.y4m"),
        (("--lanes", 3), "lanes must be"),
        (("--lanes", "many"), "--lanes"),
        (("--stals", 0.3), "--stals"),
        (("--verilog", "nowhere"), "no such folder"),
        (("--verilog", "."), "holds no exported core"),
        (("--verilog", ".", "--range", 3), "takes no --range"),
        (("--bus", "axi", "--latency", 5), "bus model"),
        (("--bus", "axi", "--waves", 1), "not AXI"),
    ],
)
def test_a_refusal_is_one_line_and_a_junit_error(mvcore, words, cause):
    assert cause in mvcore("cosim", *words, "--junit", "junit.xml").refusal()
    assert cause in verdict("error").text


def test_a_refusal_never_writes_over_the_clip(mvcore, small):
    before = Path(small).read_bytes()
    for words in (("--lanes", 3), ("--stals", 0.3)):
        assert "is an input" in mvcore("cosim", *words, small, "--junit", small).refusal()
    assert Path(small).read_bytes() == before


def test_profile_fails_on_the_slowest_frame_though_the_mean_would_pass(mvcore, clip):
    means = {field.frame: field.rows["cycles"].mean() for field in estimate(open_clip(clip))}
    frame = max(means, key=means.get)
    assert sum(means.values()) / len(means) < means[frame] - 0.01
    assert mvcore("profile", clip, "--max-clocks", means[frame]).status == 0
    ran = mvcore("profile", clip, "--max-clocks", means[frame] - 0.01)
    assert ran.status == 1 and f"frame {frame} takes" in ran.err and "PSNR" in ran.out
    assert "above 0" in mvcore("profile", clip, "--max-clocks", "nan").refusal()


@pytest.fixture
def routed(monkeypatch):
    """Routing takes minutes, and tests/synth checks its figures."""
    used = {"lut4": 900, "ff": 500, "bram": 4, "dsp": 1, "wrapper": Usage(), "stages": {}}
    monkeypatch.setattr(flow, "top_verilog", lambda *_: "")
    monkeypatch.setattr(flow, "_build", lambda *_: Built(device="ecp5", fmax_mhz=90.0, **used))


def test_synth_gives_no_frame_rate_for_a_frame_that_the_core_cannot_hold(mvcore, routed):
    report = mvcore("synth", "--max-size", "640x480", "--json").json
    assert report["fps_1080p"] is report["fps_2160p"] is None
    rates = re.search("frames/s +(.*)", mvcore("synth", "--max-size", "640x480").out)[1]
    assert rates == f"{90e6 / report['bound'] / (40 * 30):.1f} at 640x480"


@pytest.mark.parametrize(
    ("option", "passes", "fails"),
    [
        ("--min-fmax", 90, 90.1),
        ("--max-lut4", 900, 899),
        ("--max-ff", 500, 499),
        ("--max-bram", 4, 3),
        ("--max-dsp", 1, 0),
    ],
)
def test_synth_fails_beyond_a_limit(mvcore, routed, option, passes, fails):
    assert mvcore("synth", option, passes).status == 0
    ran = mvcore("synth", option, fails)
    assert ran.status == 1 and f"{option} {fails}" in ran.err and "900 LUT4" in ran.out


def test_the_workflows_checks_run_as_written(mvcore, ship, small, routed):
    workflow = yaml.safe_load(WORKFLOW.read_text())
    ship("axi")
    os.renames(small, workflow["env"]["CLIP"])
    steps = [step.get("run", "") for step in workflow["jobs"]["check"]["steps"]]
    statuses = {}
    for step in filter(lambda step: step.startswith("mvcore"), steps):
        words = shlex.split(re.sub(r"\$(\w+)", lambda name: workflow["env"][name[1]], step))
        statuses[words[1]] = mvcore(*words[1:]).status
    # One lane is too slow for the workflow's clocks.
    assert statuses == {"run": 0, "cosim": 0, "profile": 1, "synth": 0}
    assert Path("cosim.xml").exists() and Path("profile.html").exists()


@pytest.mark.skipif(not shutil.which("actionlint"), reason="needs actionlint")
def test_actionlint_passes_the_workflow():
    subprocess.run(["actionlint", WORKFLOW], check=True)


def test_the_data_sheets_commands_work_as_typed_on_the_users_clip(ship, tmp_path, monkeypatch):
    with_icarus()
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("MVCORE_CACHE", str(cache_dir()))
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path.cwd()))  # for FuseSoC
    monkeypatch.setenv("MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0")  # compiles several times faster
    core = ship("stream").rename(tmp_path / "no_spaces")
    sheet = (core / "motion.md").read_text()
    assert "2 frames of 32×16" in sheet
    commands = re.findall(r"^    (mvcore .*)", sheet, re.M)
    printed = [subprocess.check_output(command, shell=True, cwd=core) for command in commands]
    assert [b"PASS: 4 results" in text for text in printed] == [True] * 3 + [False] * 2


def test_a_clip_that_no_bench_can_hold_is_refused(mvcore, clip):
    assert (
        "above the max size"
        in mvcore("verilog", clip, "--max-size", "32x32", "-o", "out").refusal()
    )
    assert (
        "64 frames" in mvcore("verilog", "--size", "16x16", "--frames", 65, "-o", "out").refusal()
    )
    assert not Path("out").exists()
