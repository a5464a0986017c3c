"""The operators of exported Verilog, each with a description that outlasts edits elsewhere."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mvcore_synth import tools

_ASSIGN = re.compile(r"  assign (\w+) = (.*);")
_DECLARE = re.compile(r"  (?:wire|output|reg) (?:signed )?(?:\[(\d+):0\] )?(\w+)")
_TEMPORARY = re.compile(r"\b_\d+_\b")

# How many operators deep a description spells out its operands.
DEPTH = 4


@dataclass(frozen=True)
class Operator:
    """One `assign`. `path` names its instance, as in `window_writer`."""

    module: str
    path: str
    line: int
    target: str
    width: int
    expression: str
    description: str


def operators(verilog: str, top: str) -> list[Operator]:
    """Those that synthesis would keep: not constants, and not logic that feeds only probes."""
    lines, live = verilog.splitlines(), _live(verilog, top)
    starts = [at for at, line in enumerate(lines) if line.startswith("module ")]
    spans = zip(starts, [*starts[1:], len(lines)], strict=True)
    return [one for span in spans for one in _of_module(lines, *span) if one.line in live]


def _of_module(lines: list[str], start: int, end: int) -> Iterator[Operator]:
    module = re.findall(r"\w+", lines[start])[1]
    path = re.sub(r"_\d+(?=_|$)", "", module.partition("_inner_")[2])
    declared = filter(None, map(_DECLARE.match, lines[start:end]))
    widths = {found[2]: int(found[1] or 0) + 1 for found in declared}
    assigns = {at: found for at in range(start, end) if (found := _ASSIGN.fullmatch(lines[at]))}
    drivers = {found[1]: found[2] for found in assigns.values()}
    # A fault in the label of a `case` trips the simulator's own check, and so tries no test.
    labels = {name for call in drivers.values() for name in _labels(call)}
    for at, found in assigns.items():
        target, expression = found.groups()
        if target in labels or target not in widths:  # a signal of no bits is not declared
            continue
        described = _plain(_spelled(expression, drivers, DEPTH))
        yield Operator(module, path, at, target, widths[target], expression, described)


def _labels(expression: str) -> list[str]:
    """Yosys writes a `case` as a function, whose last argument has a bit for each label."""
    call = re.fullmatch(r"_\d+_\(.*\{([^{]*)}\)", expression)
    return _TEMPORARY.findall(call[1]) if call else []


def _spelled(expression: str, drivers: dict[str, str], depth: int) -> str:
    def operand(temporary: re.Match[str]) -> str:
        driver = drivers.get(temporary[0], "")
        if re.fullmatch(r"[\w'\[\]:]+", driver):
            return _spelled(driver, drivers, depth)
        return f"({_spelled(driver, drivers, depth - 1)})" if driver and depth > 1 else "_"

    return _TEMPORARY.sub(operand, expression)


def _plain(description: str) -> str:
    """Without the widths, bit positions and serial numbers that any change of a layout moves."""
    return re.sub(r"\$signed|\[\d+(:\d+)?]|(?<=[a-z0-9])(_\d+)+\b|\b\d+'s?h", "", description)


def _live(verilog: str, top: str) -> set[int]:
    script = (
        f"read_verilog design.v; hierarchy -top {top}; proc -norom; flatten -noscopeinfo; "
        "opt_expr -fine; opt_clean -purge; opt_expr -fine; opt_clean -purge; "
        "tee -q -o kept printattrs c:*"
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "design.v").write_text(verilog)
        tools.run("yosys", ["-q", "-p", script], Path(folder))
        kept = Path(folder, "kept").read_text()
    return {int(line) - 1 for line in re.findall(r"design\.v:(\d+)\.", kept)}
