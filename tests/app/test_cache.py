"""The cache can lose or damage any file, and nothing is cached anywhere else."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

from mvcore_model.host import cache


def flipped(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "lost": Path.unlink,
    "empty": lambda path: os.truncate(path, 0),
    "cut": lambda path: os.truncate(path, path.stat().st_size // 2),
    "flipped": flipped,
}


@pytest.fixture
def own(tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setenv("MVCORE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("file", ["text", cache.SEAL])
def test_a_damaged_entry_is_made_again(own, file, damage):
    texts, folder = iter(["first", "second"]), cache.entry("texts", 1)
    assert [cache.text(folder, texts.__next__) for _ in range(2)] == ["first", "first"]
    DAMAGE[damage](folder / file)
    assert [cache.text(folder, texts.__next__) for _ in range(2)] == ["second", "second"]


def test_a_program_that_can_no_longer_be_run_counts_as_damaged(own):
    folder = cache.once(cache.entry("programs", 1), lambda made: (made / "run").touch(0o755))
    assert cache.intact(folder)
    (folder / "run").chmod(0o644)
    assert not cache.intact(folder)


def test_damaged_machine_code_is_compiled_again(own, tmp_path):
    source = tmp_path / "source" / "kernel.py"
    source.parent.mkdir()
    source.write_text(
        "from mvcore_model.host.jit import compiled\ndouble = compiled(lambda x: 2 * x)"
    )

    def compiles():
        specification = importlib.util.spec_from_file_location("kernel", source)
        specification.loader.exec_module(kernel := importlib.util.module_from_spec(specification))
        assert kernel.double(21) == 42
        return bool(kernel.double.stats.cache_misses)

    assert (compiles(), compiles()) == (True, False)
    for damage in DAMAGE.values():
        damage(*own.glob("numba/*/code"))
        assert (compiles(), compiles()) == (True, False)


EXPORT = """
from mvcore_model.config import Config
from mvcore_rtl.axi.video import LiftingShell
from mvcore_synth.export import configured_verilog
print(configured_verilog(LiftingShell, Config(domain="wavelet", max_size=(16, 16)), "lift"))
"""


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """Not even root can make a folder inside a file."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "file" / "home"))
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "file" / "home"


def test_an_export_needs_no_home_and_outlives_a_cut(cache_with_tools, homeless, monkeypatch):
    monkeypatch.setenv("MVCORE_CACHE", str(own := cache_with_tools))
    verilog = subprocess.check_output([sys.executable, "-c", EXPORT])
    assert b"endmodule" in verilog and any(own.glob("tools/*/wasmtime/modules/*/*"))
    DAMAGE["cut"](*own.glob("verilog/*/text"))
    assert subprocess.check_output([sys.executable, "-c", EXPORT]) == verilog


def test_a_plot_needs_no_home(spawn, monkeypatch, request):
    monkeypatch.setenv("MVCORE_CACHE", str(cache.cache_dir()))
    request.getfixturevalue("homeless")
    options = ("--size", "96x64", "--frames", "2", "--search", "full", "--jobs", "1")
    process = spawn("compare", *options, "--plot", "p.png")
    assert b"atplotlib" not in process.communicate()[1]
    assert process.returncode == 0


@pytest.mark.parametrize("command", ["estimate", "verilog --preset hd -o out"])
def test_with_nowhere_to_write_one_line_names_the_cache(spawn, homeless, monkeypatch, command):
    monkeypatch.delenv("MVCORE_CACHE", raising=False)
    process = spawn(*command.split())
    (line,) = process.communicate()[1].decode().splitlines()
    assert str(homeless) in line and "MVCORE_CACHE" in line and process.returncode == 1
