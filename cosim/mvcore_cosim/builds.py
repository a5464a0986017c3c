"""Cached Verilator builds of any Verilog, for cocotb or around a C++ harness.

The compiler is called directly. Verilator's makefiles refuse paths with spaces, and would compile
its runtime library again for every design. Each step is kept in the cache, so that all simulators
of one design share Verilator's run and the compiled design.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib import metadata, resources
from pathlib import Path

from mvcore_cosim.verilator import Notify, Verilator, find
from mvcore_model.errors import ToolError
from mvcore_model.host import cache

_VERILATE = (
    *("--cc", "--prefix", "Vtop", "--Mdir", ".", "--no-timing", "--timescale", "1ns/1ps"),
    *("--vpi", "-O3", "-Wno-fatal", "-Wno-lint", "-Wno-style"),
    *("--x-initial", "unique", "--x-assign", "unique"),
    *("--output-split", "0", "--output-split-cfuncs", "300"),
    *("--comp-limit-members", "1000000"),  # GCC is slow to find a member of a nested struct
)
_COMPILE = ("-std=c++17", "-w", "-pipe", "-pthread", "-DVERILATOR=1")

# -Og runs several times as fast as -O0. -O1 adds little speed, and much time to compile.
_PLAIN, _OPTIMISED = "-O0", "-Og"

# What every file of every design begins by reading.
_COMMON = "verilated.h", "verilated_dpi.h", "verilated_vpi.h"

# Verilator's runtime refers to this, and the linker of macOS accepts no missing symbol. cocotb's
# main program has its own.
_NO_TIME = "double sc_time_stamp() { return 0; }\n"

_DECLARATION = re.compile(
    r"\b(?:input|output)\b(?:\s+(?:wire|reg|logic|signed)\b)*\s*(\[.*?])?"
    r"([\w\s,]*?)(?=[;)=\[]|\b(?:input|output|inout)\b)"
)


@dataclass(frozen=True)
class _Design:
    """What Verilator turns into C++. The ports of `top` and `inner` are visible, as probes are."""

    verilog: str
    top: str
    inner: tuple[str, ...] = ()
    waves: bool = False


@dataclass(frozen=True)
class _Main:
    """The program around a design."""

    text: str
    compile: tuple[str, ...] = ()
    link: tuple[str, ...] = ()


def for_cocotb(
    verilog: str, top: str, *, inner: Sequence[str] = (), waves: bool = False, notify: Notify = None
) -> Path:
    """A simulator for `mvcore_cosim.simulator` to run cocotb tests on.

    Tests see every `probe_*` wire, and the ports of `top` and of the modules named in `inner`.
    """
    from cocotb_tools import config

    main = _Main(
        f"// cocotb {metadata.version('cocotb')}\n{source('cocotb_main.cpp')}",
        compile=(f"-I{config.share_dir}/lib/verilator", *["-DVM_TRACE=1"] * waves),
        link=(
            *("-Xlinker", "-rpath", "-Xlinker", str(config.libs_dir)),
            *(f"-L{config.libs_dir}", "-lcocotbvpi_verilator", "-rdynamic"),
        ),
    )
    return _build(_Design(verilog, top, tuple(inner), waves), main, notify)


def for_harness(verilog: str, top: str, harness: str, *, notify: Notify = None) -> Path:
    """A program whose `main` is the C++ text `harness`.

    The design is the class `Vtop`, and a probe is its `rootp->TOP__DOT__probe_NAME`.
    """
    return _build(_Design(verilog, top), _Main(_NO_TIME + harness), notify)


def c_program(what: str, main: str, included: dict[str, str]) -> Path:
    """A program of the C text `main`, which includes files that an error calls `what`."""
    tool = find()

    def fill(folder: Path) -> None:
        for file, text in (included | {"main-.c": main}).items():  # no core has such a name
            (folder / file).write_text(text, encoding="utf-8")
        _run(tool, folder, what, tool.compiler, "-xc", "-w", "main-.c", "-o", "program")

    return cache.once(cache.entry("builds", tool, main, included), fill) / "program"


def source(name: str) -> str:
    """The text of one of this package's C++ files, with its header in it: a build's key is text."""
    folder = resources.files("mvcore_cosim")
    return (
        (folder / name).read_text().replace('#include "pipes.h"', (folder / "pipes.h").read_text())
    )


def ports(verilog: str, module: str) -> dict[str, int]:
    """The ports of a module, and the bits of each: 0 where parameters decide."""
    found: dict[str, int] = {}
    for span, names in _DECLARATION.findall(_body(verilog, module)):
        ends = re.fullmatch(r"\[(\d+):(\d+)]", span or "[0:0]")
        bits = abs(int(ends[1]) - int(ends[2])) + 1 if ends else 0
        found |= dict.fromkeys(re.findall(r"\w+", names), bits)
    return found


def probes(verilog: str, module: str) -> dict[str, int]:
    """The probes of an exported module, and the bits of each."""
    wires = re.findall(r"\bwire (?:signed )?(?:\[(\d+):0] )?(probe_\w+)", _body(verilog, module))
    return {name: int(top or 0) + 1 for top, name in wires}


def _body(verilog: str, module: str) -> str:
    plain = re.sub(r"//[^\n]*|/\*.*?\*/", "", verilog, flags=re.DOTALL)
    body = re.search(rf"\bmodule\s+{re.escape(module)}\b(.*?)\bendmodule\b", plain, re.DOTALL)
    if not body:
        raise ToolError(f"the Verilog does not build: it has no module {module}")
    return body[1]


def _build(design: _Design, main: _Main, notify: Notify) -> Path:
    tool = find(notify)

    def link(work: Path) -> None:
        if notify:
            notify(f"building a simulator of {design.top} with Verilator {tool.version}")
        objects = _objects(tool, _verilated(tool, design), main)
        options = (*main.link, "-pthread", "-o", "simulator")
        _run(tool, work, "the simulator", tool.compiler, *objects, *options)

    return _made(_entry("builds", tool, design, main, _VERILATE), link) / "simulator"


def _verilated(tool: Verilator, design: _Design) -> Path:
    """The folder of a design's C++."""

    def verilate(work: Path) -> None:
        visible = [("rw", design.top), *(("rd", module) for module in design.inner)]
        rules = ["`verilator_config", 'public_flat_rd -module "*" -var "probe_*"']
        for access, module in visible:
            rule = f'public_flat_{access} -module "{module}" -var'
            rules += [f'{rule} "{port}"' for port in ports(design.verilog, module)]
        (work / "visible.vlt").write_text("\n".join(rules) + "\n")
        (work / "design.v").write_text(design.verilog, encoding="utf-8")
        options = (*_VERILATE, *["--trace"] * design.waves, "--top-module", design.top)
        _run(tool, work, "the Verilog", tool.program, *options, "visible.vlt", "design.v")

    return _made(_entry("builds", tool, design, _VERILATE), verilate)


def _objects(tool: Verilator, cpp: Path, main: _Main) -> list[Path]:
    """A design is two files: what runs on each clock, and what runs only at start-up."""
    generated = sorted(path.name for path in cpp.glob("Vtop*.cpp"))
    clocked = _including(*(name for name in generated if "__Slow" not in name))
    start = _including(*(name for name in generated if "__Slow" in name))
    here = f"-I{cpp}"
    library = re.findall(r"^\s+(verilated\w*)", (cpp / "Vtop_classes.mk").read_text(), re.MULTILINE)
    files = [
        ("builds", clocked, _OPTIMISED, here),
        ("builds", start, _PLAIN, here),
        ("builds", _including("Vtop__pch.h") + main.text, _OPTIMISED, here, *main.compile),
        *(("runtime", _including(f"{name}.cpp"), _OPTIMISED) for name in library),
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda file: _object(tool, *file), files))


def _object(tool: Verilator, kind: str, text: str, level: str, *flags: str) -> Path:
    def make(work: Path) -> None:
        common = f"-I{_precompiled(tool, level)}"
        (work / "file.cpp").write_text(_including("common.h") + text)
        _compile(tool, work, level, common, *flags, "file.cpp")

    return _made(_entry(kind, tool, text, (level, *flags)), make) / "file.o"


def _precompiled(tool: Verilator, level: str) -> Path:
    """The folder of `common.h`. GCC takes the compiled one beside it, and others read the text."""

    def make(work: Path) -> None:
        (work / "common.h").write_text(_including(*_COMMON))
        _compile(tool, work, level, "-xc++-header", "common.h", "-o", "common.h.gch")

    return _made(_entry("runtime", tool, _COMMON, level), make)


def _including(*names: str) -> str:
    return "".join(f'#include "{name}"\n' for name in names)


def _entry(kind: str, tool: Verilator, *inputs: object) -> Path:
    return cache.entry(kind, tool, _COMPILE, *inputs)


def _made(entry: Path, make: Callable[[Path], None]) -> Path:
    """The folder that `make` has filled, now or before."""

    def fill(folder: Path) -> None:
        # A folder of its own, out of reach of any compiler that outlived a killed build.
        make(work := Path(tempfile.mkdtemp(dir=folder)))
        work.chmod(folder.stat().st_mode)
        work.rename(folder / "made")

    return cache.once(entry, fill) / "made"


def _compile(tool: Verilator, folder: Path, *arguments: str) -> None:
    headers = (f"-I{tool.root}/include", f"-I{tool.root}/include/vltstd")
    _run(tool, folder, "the simulator", tool.compiler, *_COMPILE, *headers, "-c", *arguments)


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
