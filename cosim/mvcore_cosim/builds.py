"""Cached Verilator builds of any Verilog, for cocotb or around a C++ harness.

The compiler is called directly. Verilator's makefiles refuse paths with spaces, and would compile
its runtime library again for every design.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib import metadata, resources
from pathlib import Path

from mvcore_cosim.verilator import Notify, Verilator, find
from mvcore_model.errors import ToolError
from mvcore_model.host import cache

_VERILATE = (
    *("--cc", "--prefix", "Vtop", "--Mdir", ".", "--no-timing", "--timescale", "1ns/1ps"),
    *("-Wno-fatal", "-Wno-lint", "-Wno-style"),
    *("--x-initial", "unique", "--x-assign", "unique"),
    *("--output-split", "0", "--output-split-cfuncs", "300"),
)
_COMPILE = ("-std=c++17", "-w", "-pipe", "-pthread", "-DVERILATOR=1")

# Verilator's runtime refers to this, and the linker of macOS accepts no missing symbol. cocotb's
# main program has its own.
_NO_TIME = "double sc_time_stamp() { return 0; }\n"

_DECLARATION = re.compile(
    r"\b(?:input|output)\b(?:\s+(?:wire|reg|logic|signed)\b)*\s*(\[.*?])?"
    r"([\w\s,]*?)(?=[;)=\[]|\b(?:input|output|inout)\b)"
)


@dataclass(frozen=True)
class _Recipe:
    """All that a simulator is made from, and so the key of its build."""

    verilog: str
    top: str
    control: str
    main: str
    verilate: tuple[str, ...]
    compile: tuple[str, ...]
    link: tuple[str, ...] = ()


def for_cocotb(
    verilog: str, top: str, *, inner: Sequence[str] = (), waves: bool = False, notify: Notify = None
) -> Path:
    """A simulator for `mvcore_cosim.simulator` to run cocotb tests on.

    Tests see every `probe_*` wire, and the ports of `top` and of the modules named in `inner`.
    """
    from cocotb_tools import config

    visible = [("rw", top), *(("rd", module) for module in inner)]
    control = "".join(
        f'public_flat_{access} -module "{module}" -var "{port}"\n'
        for access, module in visible
        for port in ports(verilog, module)
    )
    recipe = _Recipe(
        verilog,
        top,
        control,
        main=f"// cocotb {metadata.version('cocotb')}\n{source('cocotb_main.cpp')}",
        verilate=("--vpi", *(["--trace"] if waves else [])),
        # Python sets the pace of these runs, so optimising would cost more time than it saves.
        compile=("-O0", f"-DVM_TRACE={waves:d}", f"-I{config.share_dir}/lib/verilator"),
        link=(
            *("-Xlinker", "-rpath", "-Xlinker", str(config.libs_dir)),
            *(f"-L{config.libs_dir}", "-lcocotbvpi_verilator", "-rdynamic"),
        ),
    )
    return _build(recipe, notify)


def for_harness(verilog: str, top: str, harness: str, *, notify: Notify = None) -> Path:
    """An optimised program whose `main` is the C++ text `harness`.

    The design is the class `Vtop`, and a probe is its `rootp->TOP__DOT__probe_NAME`.
    """
    return _build(_Recipe(verilog, top, "", _NO_TIME + harness, ("-O3",), ("-O1",)), notify)


def source(name: str) -> str:
    """The text of one of this package's C++ files, with its header in it: a build's key is text."""
    folder = resources.files("mvcore_cosim")
    return (
        (folder / name).read_text().replace('#include "pipes.h"', (folder / "pipes.h").read_text())
    )


def ports(verilog: str, module: str) -> dict[str, int]:
    """The ports of a module, and the bits of each: 0 where parameters decide."""
    plain = re.sub(r"//[^\n]*|/\*.*?\*/", "", verilog, flags=re.DOTALL)
    body = re.search(rf"\bmodule\s+{re.escape(module)}\b(.*?)\bendmodule\b", plain, re.DOTALL)
    if not body:
        raise ToolError(f"the Verilog does not build: it has no module {module}")
    found: dict[str, int] = {}
    for span, names in _DECLARATION.findall(body[1]):
        ends = re.fullmatch(r"\[(\d+):(\d+)]", span or "[0:0]")
        bits = abs(int(ends[1]) - int(ends[2])) + 1 if ends else 0
        found |= dict.fromkeys(re.findall(r"\w+", names), bits)
    return found


def _build(recipe: _Recipe, notify: Notify) -> Path:
    tool = find(notify)

    def fill(folder: Path) -> None:
        if notify:
            notify(f"building a simulator of {recipe.top} with Verilator {tool.version}")
        # A folder of its own, out of reach of any compiler that outlived a killed build.
        work = Path(tempfile.mkdtemp(dir=folder))
        _verilate(tool, recipe, work)
        _compile(tool, recipe, work)
        (work / "simulator").rename(folder / "simulator")
        shutil.rmtree(work)

    return cache.once(cache.entry("builds", tool, recipe, _VERILATE, _COMPILE), fill) / "simulator"


def _verilate(tool: Verilator, recipe: _Recipe, work: Path) -> None:
    probes = 'public_flat_rd -module "*" -var "probe_*"\n'
    (work / "visible.vlt").write_text(f"`verilator_config\n{probes}{recipe.control}")
    (work / "design.v").write_text(recipe.verilog, encoding="utf-8")
    options = (*_VERILATE, *recipe.verilate, "--top-module", recipe.top)
    _run(tool, work, "the Verilog", tool.program, *options, "visible.vlt", "design.v")


def _compile(tool: Verilator, recipe: _Recipe, work: Path) -> None:
    """Compile the design as few files: reading Verilator's headers is much of each one's cost."""
    generated = sorted(path.name for path in work.glob("Vtop*.cpp"))
    # What runs only at start-up is never worth optimising.
    apart = [name for name in generated if "__Slow" in name and "-O0" not in recipe.compile]
    together = [name for name in generated if name not in apart]
    (work / "main.cpp").write_text(_including(together) + recipe.main)
    (work / "start.cpp").write_text(_including(apart))
    listed = (work / "Vtop_classes.mk").read_text()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [
            pool.submit(_object, tool, work, work / "main.cpp", *recipe.compile),
            pool.submit(_object, tool, work, work / "start.cpp", "-O0"),
            *(
                pool.submit(_runtime, tool, name)
                for name in re.findall(r"^\s+(verilated\w*)", listed, re.MULTILINE)
            ),
        ]
        objects = [str(job.result()) for job in jobs]
    link = (*objects, *recipe.link, "-pthread", "-o", "simulator")
    _run(tool, work, "the simulator", tool.compiler, *link)


def _including(names: list[str]) -> str:
    return "".join(f'#include "{name}"\n' for name in names)


def _runtime(tool: Verilator, name: str) -> Path:
    """One file of Verilator's runtime library, which all builds share."""

    def fill(folder: Path) -> None:
        _object(tool, folder, tool.root / "include" / f"{name}.cpp", "-O1")

    return cache.once(cache.entry("runtime", tool, name, _COMPILE), fill) / f"{name}.o"


def _object(tool: Verilator, folder: Path, file: Path, *flags: str) -> Path:
    headers = ("-I.", f"-I{tool.root}/include", f"-I{tool.root}/include/vltstd")
    _run(tool, folder, "the simulator", tool.compiler, *_COMPILE, *headers, *flags, "-c", file)
    return folder / f"{file.stem}.o"


def _run(tool: Verilator, folder: Path, what: str, *command: str | Path) -> None:
    done = subprocess.run(
        command,
        cwd=folder,
        env=tool.environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        log = folder / "build.log"
        log.write_text(done.stdout + done.stderr)
        errors = re.findall(r".*(?:%Error|error:|undefined reference).*", done.stderr)
        cause = errors[0] if errors else f"{Path(command[0]).name} ended with {done.returncode}"
        raise ToolError(f"{what} does not build: {cause} (see {log})")
