"""Reads exported Verilog for what switches in it: registers, operators and the ports of RAMs.

The export has one statement for each of these, in the few forms that Yosys writes.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from mvcore_model.errors import ToolError

_NAME = re.compile(r"(?<![\w'$])[A-Za-z_]\w*")
_UNBUILT = re.compile(r"//[^\n]*|`ifdef .*?`endif|\n  function .*?endfunction", re.S)
_MODULE = re.compile(r"^module (\w+)\(.*?\);(.*?)^endmodule", re.M | re.S)
_DECLARATION = re.compile(
    r"^  (?:wire|reg) (?:signed )?(?:\[(\d+):0] )?(\w+(?:, \w+)*)( \[)?", re.M
)
_OUTPUT = re.compile(r"^  output .*?(\w+);", re.M)
_INSTANCE = re.compile(r"^  (\w+) (\w+) \((\n.*?)\n  \);", re.M | re.S)
_ASSIGNMENT = re.compile(r"^  (?:assign|wire(?: signed)?(?: \[\S+)?) ([^=\n]+) = (.*);", re.M)
_CLOCKED = re.compile(r"^  always @.*((?:\n    .*)+)", re.M)
_STORE = re.compile(r"(?:if \((.*)\)(?: begin)?\s+)?(\w+)(.*?) <= (.*);")
_WORD = re.compile(r"(\w+)\[(.*)]")
# Names, slices, constants and concatenations; a cast; a condition that only becomes a bit.
_WIRING = re.compile(r"[\w\s\[\]:{},']+|\$signed\([^()]*\)|\S+ \? 1'h1 : 1'h0")


@dataclass
class Cells:
    """Those of one instance, in Verilog that holds in the top module. A signal has its bits."""

    registers: dict[str, int] = field(default_factory=dict)
    operators: dict[str, int] = field(default_factory=dict)  # by their results
    # For each port of a RAM: what enables it, or if it reads with no clock, its address.
    writes: list[str] = field(default_factory=list)
    reads: list[str] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)


Path = tuple[str, ...]  # of instances, from the top module down
Signal = tuple[Path, str]


def cells_of(verilog: str, top: str) -> dict[Path, Cells]:
    """Each that an output of `top` depends on, and so none that only serves a probe. A wire that
    repeats another is no cell, so a signal counts once however many names it has."""
    modules = dict(_MODULE.findall(_UNBUILT.sub("", verilog)))
    bodies = dict(_instances(modules, (), modules[top]))
    needed = _needed(bodies)
    return {path: _cells(path, body, needed[path]) for path, body in bodies.items()}


def _instances(modules: dict[str, str], path: Path, body: str) -> Iterator[tuple[Path, str]]:
    yield path, body
    for module, name, _ in _INSTANCE.findall(body):
        yield from _instances(modules, (*path, name), modules[module])


def _needed(bodies: dict[Path, str]) -> dict[Path, set[str]]:
    sources: dict[Signal, list[Signal]] = defaultdict(list)
    for path in bodies:
        for driven, read in _statements(bodies, path):
            for signal in driven:
                sources[signal] += read
    needed: dict[Path, set[str]] = defaultdict(set)
    waiting: list[Signal] = [((), port) for port in _OUTPUT.findall(bodies[()])]
    while waiting:
        path, name = waiting.pop()
        if name not in needed[path]:
            needed[path].add(name)
            waiting += sources[path, name]
    return needed


def _statements(bodies: dict[Path, str], path: Path) -> Iterator[tuple[list[Signal], list[Signal]]]:
    """What each statement and each pin of an instance drives, and what it reads."""

    def signals(text: str) -> list[Signal]:
        return [(path, name) for name in _NAME.findall(text)]

    for target, value in _ASSIGNMENT.findall(bodies[path]):
        yield signals(target), signals(value)
    for block in _CLOCKED.findall(bodies[path]):
        yield [(path, target) for _, target, _, _ in _STORE.findall(block)], signals(block)
    for _, name, pins in _INSTANCE.findall(bodies[path]):
        inner = (*path, name)
        outputs = _OUTPUT.findall(bodies[inner])
        for port, wires in re.findall(r"\.(\w+)(.*)", pins):
            inside, outside = [(inner, port)], signals(wires)
            yield (outside, inside) if port in outputs else (inside, outside)


def _cells(path: Path, body: str, needed: set[str]) -> Cells:
    declared = _DECLARATION.findall(body)
    bits = {name: int(top or 0) + 1 for top, names, _ in declared for name in names.split(", ")}
    rams = {name for _, name, is_ram in declared if is_ram}

    def from_top(text: str) -> str:
        return _NAME.sub(lambda name: ".".join([*path, name[0]]), text)

    def address_in(value: str) -> str | None:
        word = _WORD.fullmatch(value)
        return word[2] if word and word[1] in rams else None

    cells = Cells()
    for target, value in _ASSIGNMENT.findall(body):
        address = address_in(value)
        if needed.isdisjoint(_NAME.findall(target)) or (_WIRING.fullmatch(value) and not address):
            continue
        if target not in bits:
            raise ToolError(f"the activity of {target} cannot be counted: it is no whole wire")
        cells.operators[from_top(target)] = bits[target]
        if address:
            cells.addresses.append(from_top(address))
    for block in _CLOCKED.findall(body):
        stores = [store for store in _STORE.findall(block) if store[1] in needed]
        enables = [from_top(enable or "1'b1") for enable, *_ in stores]
        for enable, (_, target, _, value) in zip(enables, stores, strict=True):
            if target not in rams:
                cells.registers[from_top(target)] = bits[target]
            if address_in(value):
                cells.reads.append(enable)
        if any(target in rams for _, target, _, _ in stores):  # one port, with an enable a field
            cells.writes.append(" || ".join(enables))
    return cells
