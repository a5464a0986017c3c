"""Finding a Verilator that cocotb can use, and installing conda-forge's where there is none."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache as remembered
from pathlib import Path

from mvcore_cosim import conda
from mvcore_model.errors import ToolError
from mvcore_model.host import cache

NEEDED = "5.036"

Notify = Callable[[str], None] | None


@dataclass(frozen=True)
class Verilator:
    """A Verilator, and the C++ compiler that goes with it."""

    program: Path
    version: str
    root: Path
    compiler: Path
    compiler_version: str

    def environment(self) -> dict[str, str]:
        """The environment in which `verilator`, and the makefiles that it writes, are this one."""
        path = os.pathsep.join([str(self.program.parent), *os.get_exec_path()])
        return {**_without_root(), "PATH": path}


def find(notify: Notify = None) -> Verilator:
    """The Verilator on PATH if it is good enough, else the one that `setup` installed.

    That one has a gigabyte of files, so only their sizes are checked here. If they show damage,
    it is installed again.
    """
    try:
        return _on_path()
    except ToolError as lack:
        if not (_prefix() / cache.SEAL).exists():
            raise ToolError(f"{lack}: run `mvcore setup` to install one") from None
    return _installed() if _looks_intact(_prefix()) else setup(notify)


def setup(notify: Notify = None) -> Verilator:
    """Like `find`, but install conda-forge's Verilator into the cache if that is needed."""
    try:
        return _on_path()
    except ToolError as error:
        lack = str(error)

    def install(prefix: Path) -> None:
        if notify:
            notify(f"{lack}: installing conda-forge's, with a compiler (about 1 GB), in {prefix}")
        _install(prefix)

    cache.once(_prefix(), install)
    return _installed()


@remembered
def _looks_intact(prefix: Path) -> bool:
    return cache.intact(prefix, quick=True)


def _prefix() -> Path:
    return (cache.cache_dir() / "verilator").resolve()


def _on_path() -> Verilator:
    program = shutil.which("verilator")
    if program is None:
        raise ToolError(f"simulation needs Verilator {NEEDED} or later, and none was found")
    compilers = (shutil.which(name) for name in (os.environ.get("CXX", "c++"), "g++", "clang++"))
    return _examine(program, next(filter(None, compilers), None))


def _installed() -> Verilator:
    programs = _prefix() / "bin"
    compilers = [*programs.glob("*-c++"), *programs.glob("*clang++")]
    try:
        # Not the `verilator` script, which needs Perl and cannot live in a path with spaces.
        return _examine(str(programs / "verilator_bin"), str(compilers[0]) if compilers else None)
    except ToolError as lack:
        raise ToolError(f"{lack}: run `mvcore setup`, or else delete {_prefix()}") from None


@remembered
def _examine(program: str, compiler: str | None) -> Verilator:
    found = re.match(r"Verilator (\d+\.\d+)", _output(program, "--version"))
    if not found or float(found[1]) < float(NEEDED):
        what = f"is {found[1]}" if found else "does not run"
        raise ToolError(f"simulation needs Verilator {NEEDED} or later, and {program} {what}")
    # The header shows that the compiler has its C++ library; the macro is its version.
    probe = "#include <cstddef>\n__VERSION__"
    flags = ("-std=c++17", "-xc++", "-E", "-P", "-")
    if not compiler or not (expanded := _output(compiler, *flags, text=probe)):
        raise ToolError(f"Verilator {found[1]} needs a working C++ compiler, and none was found")
    root = Path(_output(program, "--getenv", "VERILATOR_ROOT"))
    return Verilator(Path(program), found[1], root, Path(compiler), expanded.splitlines()[-1])


def _output(*command: str, text: str = "") -> str:
    """What a command prints, or nothing if it fails."""
    try:
        done = subprocess.run(
            command, input=text, capture_output=True, text=True, check=True, env=_without_root()
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
    return done.stdout.strip()


def _without_root() -> dict[str, str]:
    # A VERILATOR_ROOT left over from another installation would mix two versions' files.
    return {name: value for name, value in os.environ.items() if name != "VERILATOR_ROOT"}


def _install(prefix: Path) -> None:
    conda.install("Verilator", f"verilator>={NEEDED},<6", prefix)
    # GCC's specs name the prefix, and split their arguments at any space that is not escaped.
    for specs in prefix.glob("lib/gcc/*/*/specs"):
        specs.write_text(specs.read_text().replace(str(prefix), str(prefix).replace(" ", "\\ ")))
