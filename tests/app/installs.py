"""Installs mvcore as a user would, and uses it away from the checkout. `make test-install` runs it.

Both installs share a cache that starts empty, so Verilator is fetched and the core built once.
"""

import json
import os
import subprocess
import venv
from pathlib import Path

import pytest

from app.wheels import ROOT, build_wheel


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_simulates_and_exports(source, cache, tmp_path, folder):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    environment["MVCORE_CACHE"] = str(cache)

    def run(program, *arguments):
        command = [tmp_path / "venv/bin" / program, *arguments]
        return subprocess.check_output(command, env=environment, text=True)

    venv.create(tmp_path / "venv", with_pip=True)
    target = build_wheel(tmp_path) if source == "wheel" else f"git+{ROOT.as_uri()}"
    run("pip", "install", "--quiet", "--no-compile", target)
    assert run("python", "-c", "import mvcore; print(mvcore.__file__)").startswith(str(tmp_path))

    assert "Verilator" in run("mvcore", "setup")
    profile = ("mvcore", "profile", "--frames", "3", "--json")
    assert run(*profile, "--engine", "rtl", "--html", "report.html") == run(*profile)
    assert "<canvas" in Path("report.html").read_text()
    verdict = json.loads(run("mvcore", "cosim", "--size", "64x48", "--frames", "3", "--json"))
    assert (verdict["blocks"], verdict["mismatches"]) == (24, 0)
    run("mvcore", "verilog", "-o", "out")
    assert "module mvcore" in Path("out/mvcore.v").read_text()
