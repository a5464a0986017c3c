import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mvcore_cosim import lockstep, verilator
from mvcore_cosim.engine import Rtl
from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from simulation import drifting


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def tools(folder, version, compiler="c++"):
    script(folder / "verilator", f"echo Verilator {version} 2025-01-01")
    script(folder / "verilator_bin", f"echo Verilator {version} 2025-01-01")
    if compiler:
        script(folder / compiler, "echo 14.0")


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A machine with an empty cache, and on its PATH only the folder that this returns."""
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("MVCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("CXX", raising=False)
    return tmp_path / "bin"


@pytest.fixture
def installs(monkeypatch):
    """The prefixes that conda-forge's packages would have been installed in."""
    prefixes = []

    def install(prefix):
        prefixes.append(prefix)
        tools(prefix / "bin", "5.050", "x86_64-conda-linux-gnu-c++")

    monkeypatch.setattr(verilator, "_install", install)
    return prefixes


@pytest.mark.parametrize("version, found", [(None, "none was found"), ("5.006", "is 5.006")])
@pytest.mark.parametrize(
    "simulate", [lambda: Rtl(Config()), lambda: lockstep.run(drifting(16, 16), Config())]
)
def test_a_missing_or_old_verilator_is_one_line_before_any_build(bare, version, found, simulate):
    if version:
        tools(bare, version)
    with pytest.raises(ToolError, match=rf"^.*5\.036.*{found}.*`mvcore setup`.*$"):
        simulate()
    assert not Path(os.environ["MVCORE_CACHE"], "builds").exists()


def test_a_verilator_without_a_compiler_is_not_enough(bare):
    tools(bare, "5.040", compiler=None)
    with pytest.raises(ToolError, match=r"C\+\+ compiler.*mvcore setup"):
        verilator.find()


def test_setup_takes_a_good_verilator_from_the_path(bare, installs):
    tools(bare, "5.036")
    assert verilator.setup().program == bare / "verilator"
    assert not installs


def test_setup_installs_once_beside_an_old_verilator_and_says_so(bare, installs):
    tools(bare, "5.006")
    said = []
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(verilator.setup, [said.append] * 2)
    assert first == second == verilator.find()
    assert first.version == "5.050"
    assert len(installs) == len(said) == 1
    assert "5.006" in said[0] and "conda-forge" in said[0]


def test_a_damaged_installation_is_made_again(bare, installs):
    os.truncate(verilator.setup().program, 0)
    assert (verilator.find().version, len(installs)) == ("5.050", 2)


def test_an_installation_that_was_cut_off_is_not_used(bare, monkeypatch):
    def cut_off(prefix):
        tools(prefix / "bin", "5.050", "x86_64-conda-linux-gnu-c++")
        raise KeyboardInterrupt

    monkeypatch.setattr(verilator, "_install", cut_off)
    with pytest.raises(KeyboardInterrupt):
        verilator.setup()
    with pytest.raises(ToolError, match="none was found"):
        verilator.find()


def test_the_environment_has_this_verilator_and_the_users_python(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    tool = verilator.find()
    environment = tool.environment()
    printed = subprocess.check_output(["verilator", "--version"], env=environment, text=True)
    assert tool.version in printed
    if tool.program.name == "verilator_bin":
        assert shutil.which("python3", path=environment["PATH"]) == shutil.which("python3")
