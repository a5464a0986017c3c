import random
import re
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from mvcore_cosim import verilator
from mvcore_model.config import CHOICES, Config
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.spec.presets import PRESETS, preset
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.registers import constants
from mvcore_synth import folder, selfcheck
from mvcore_synth.ports import declared
from mvcore_synth.render import registers_page
from synth.icarus import with_icarus

ROOT = Path(__file__).parents[2]

# Between them these have every kind of RAM.
TINY = {"search": "three-step", "range": 2, "lanes": 1}
CORES = {
    "default": (Config(), Settings(), "axi"),
    "overlap": (
        Config(
            **TINY | {"lanes": 2},
            overlap=2,
            subpel="half",
            metric="variance",
            decision="variance",
            controls=True,
            max_size=(48, 24),
            prediction=True,
            writer=True,
        ),
        Settings(),
        "axi",
    ),
    "smooth": (
        Config(
            **TINY,
            subpel="quarter",
            partitions="shared",
            rate_cost=True,
            coded_cost=True,
            controls=True,
            smooth=True,
            statistics=True,
            max_size=(24, 24),
            prediction=True,
        ),
        Settings(lambda_=3, qp=33),
        "stream",
    ),
    "sums": (
        Config(search="predictive", lanes=1, eliminate="sums", sample_format="p010", writer=True),
        Settings(budget=8),
        "axi",
    ),
    "parts": (
        Config(**TINY, partitions="all", max_size=(24, 16)),
        Settings(split_cost=5),
        "stream",
    ),
    "wavelet": (
        Config(**TINY, domain="wavelet", max_size=(32, 16)),
        Settings(),
        "axi",
    ),
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """Gives a copy of a core's folder, which is made once."""
    root = tmp_path_factory.mktemp("exports")

    def copy(core):
        config, settings, bus = CORES[core]
        if not (root / core).exists():
            folder.write(config, settings, root / core, bus=bus)
        return shutil.copytree(root / core, tmp_path_factory.mktemp(core) / "out")

    return copy


def shell(command, where, environment):
    return subprocess.run(
        command,
        shell=True,
        cwd=where,
        env=environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )


def icarus(where):
    return shell("iverilog -g2012 mvcore_tb.v mvcore.v && vvp a.out", where, with_icarus())


def fusesoc(target, where, environment):
    command = f"'{sys.executable}' -m fusesoc.main --cores-root . run --target {target} mvcore"
    return shell(command, where, {**environment, "XDG_CACHE_HOME": str(where)})


def edit(path, pattern, replacement, count=0):
    text, made = re.subn(pattern, replacement, path.read_text(), count=count, flags=re.M)
    assert made
    path.write_text(text)


def contents(where):
    return {path.name: path.read_bytes() for path in where.iterdir()}


def passed(run):
    assert run.returncode == 0, run.stdout[-3000:]
    return "PASS: " in run.stdout


def test_the_folder_has_every_file_and_its_toml_reads_back(exported):
    where = exported("smooth")
    endings = (".v", ".h", ".core", ".toml", ".sdc", ".md", "_tb.v", "_memory.hex", "_results.hex")
    assert set(contents(where)) == {
        f"mvcore{ending}" for ending in (*endings, "_controls.hex", ".sha256")
    }
    assert tomlfile.load(where / "mvcore.toml") == CORES["smooth"][:2]


def test_a_core_on_axi_has_a_driver_and_tells_vivado_its_interfaces(exported):
    where = exported("overlap")
    assert "int mvcore_open(" in (where / "mvcore.c").read_text()
    verilog = (where / "mvcore.v").read_text()
    marked = re.findall(r'INFO = "xilinx.com:(.*?)" \*\)[^;]*?(\w+);', verilog)
    assert {port for _, port in marked} == {port.name for port in declared(verilog, "mvcore")}
    assert ("interface:aximm:1.0 m_axi WSTRB", "m_axi_wstrb") in marked
    assert "BUSIF s_axil:m_axi:m_axis_prediction:s_axis_control, ASSOCIATED_RESET" in verilog


def test_the_data_sheet_gives_the_bandwidth(exported):
    # 30 rows of the reference and 16 of the current frame, for 8,160 blocks 60 times a second.
    assert "736 bytes are read per 16×16 pixels: 360 MB/s" in (
        exported("default") / "mvcore.md"
    ).read_text(encoding="utf-8")


@pytest.mark.parametrize("option", [{"writer": True}, {"address_width": 40}, {"axi_prot": 2}])
def test_an_option_of_the_shell_is_refused_without_it(tmp_path, option):
    with pytest.raises(InputError, match="is an option of the AXI shell"):
        folder.write(Config(**option), Settings(), tmp_path)


def test_the_data_sheet_says_when_its_bound_holds_and_gives_that_of_smaller_frames(exported):
    sheet = (exported("default") / "mvcore.md").read_text(encoding="utf-8")
    assert "at most 179.1 clocks per 16×16 pixels for any video of 1920x1088" in sheet
    assert "answers in 32 clocks, takes 8 bursts" in sheet and "multiples of 64 bytes" in sheet
    assert "| 352x288 | 180.2 |" in sheet and "| 176x144 | 183.7 |" in sheet
    assert "352x288" not in (exported("parts") / "mvcore.md").read_text(encoding="utf-8")


def test_the_bare_cores_sheet_gives_the_resets_polarity_and_the_signed_ports(exported):
    sheet = (exported("parts") / "mvcore.md").read_text(encoding="utf-8")
    assert "`rst`, which is active high" in sheet
    assert "`result_mvx`, `result_mvy` are signed" in sheet


def test_a_benchs_vectors_take_a_few_times_the_clips_size():
    config = Config(search="three-step", range=1)
    clip = list(np.random.default_rng(0).integers(0, 256, (12, 240, 320), np.uint8))
    selfcheck.vectors(config, Settings(), 100, clip[:2])  # loads the model
    tracemalloc.start()
    selfcheck.vectors(config, Settings(), 100, clip)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 6 * sum(frame.size for frame in clip)


def test_the_constraint_gives_1080p60_by_the_data_sheets_bound(exported):
    where = exported("default")
    period = float(
        re.search(r"-period (\S+) \[get_ports aclk]", (where / "mvcore.sdc").read_text())[1]
    )
    bound = float(re.search(r"at most (\S+) clocks", (where / "mvcore.md").read_text())[1])
    assert 60 <= 1e9 / (period * bound * 120 * 68) < 61


@pytest.mark.parametrize("core", [core for core in CORES if core != "wavelet"])
def test_it_passes_verilators_lint(exported, core):
    run = shell(
        "verilator --lint-only -Wall mvcore.v", exported(core), verilator.find().environment()
    )
    assert (run.returncode, "%Warning" in run.stdout) == (0, False), run.stdout


@pytest.mark.parametrize("target", ["lint", "lint_lifting"])
def test_fusesoc_lints_the_wavelet_core(exported, target):
    run = fusesoc(target, exported("wavelet"), verilator.find().environment())
    assert (run.returncode, "%Warning" in run.stdout) == (0, False), run.stdout


def test_fusesoc_runs_the_bench_under_verilator(exported):
    quickly = {"MAKEFLAGS": "OPT_FAST=-O0 OPT_GLOBAL=-O0"}
    assert passed(
        fusesoc("sim_verilator", exported("sums"), verilator.find().environment() | quickly)
    )


@pytest.mark.parametrize("core", CORES)
def test_four_state_simulation_passes_from_random_values_and_one_reset(exported, core):
    """Every register starts at random, and each clocked read gives X when a write to its address
    lands on the same edge."""
    where = exported(core)

    def poisoned(module):
        def read(port):
            writes = re.findall(rf"if \((.+)\)\n +{port[2]}\[(.+?)\](?:\[.*\])? <= ", module[0])
            collision = " || ".join(f"({enable} && {at} == {port[3]})" for enable, at in writes)
            return f"{port[1]} <= {collision or 0} ? 'bx : {port[2]}[{port[3]}];"

        rams = "|".join(re.findall(r"reg (?:\[.*\] )?(\w+) \[", module[0])) or "none"
        return re.sub(rf"(\w+) <= ({rams})\[(.+)\];", read, module[0])

    edit(where / "mvcore.v", r"(?s)^module .*?^endmodule", poisoned)
    bits, first = random.Random(0).getrandbits, r"(initial \w+ = (\d+)')\w+"
    edit(where / "mvcore.v", first, lambda found: f"{found[1]}d{bits(int(found[2]))}")
    assert ") ? 'bx" in (where / "mvcore.v").read_text()
    assert passed(fusesoc("sim", where, with_icarus()) if core == "parts" else icarus(where))


@pytest.mark.parametrize("core", ["parts", "sums"])
def test_the_bench_fails_on_one_wrong_expected_value(exported, core):
    where = exported(core)
    edit(where / "mvcore_results.hex", r"^0", "1", count=1)
    run = icarus(where)
    assert run.returncode
    assert "FAIL: result 0 is" in run.stdout


def test_every_option_shows_in_the_registers_that_describe_the_build():
    for name, choices in CHOICES.items():
        needs = {
            "band_bits": {"domain": "wavelet"},
            "bus_width": {"burst_bytes": 128},
            "coarse": {"tile_rows": 2},
            "standard": {"subpel": "quarter"},
            "satd": {"subpel": "half"},
            "coded_cost": {"subpel": "quarter", "rate_cost": True},
            "adaptive_range": {"search": "full", "partitions": "all"},
        }
        base = {"search": "three-step"} | needs.get(name, {})
        described = {tuple(constants(Config(**base, **{name: one})).values()) for one in choices}
        assert len(described) == len(choices), name


def test_the_manuals_register_page_is_the_generated_one():
    assert (ROOT / "docs" / "registers.md").read_text(encoding="utf-8") == registers_page()


def test_every_preset_is_consistent():
    for name in PRESETS:
        preset(name).settings.check(preset(name).config)
    with pytest.raises(InputError, match="preset must be one of small, hd"):
        preset("tiny")
