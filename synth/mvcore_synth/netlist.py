"""Reads Yosys's netlist of a wrapped design: what it uses, in which stage, and what cells are."""

import re
from collections import defaultdict, deque
from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import Any

from mvcore_synth.devices import NAND2_TRANSISTORS, Family
from mvcore_synth.report import Usage
from mvcore_synth.verilog import INNER
from mvcore_synth.verilog.names import INSTANCE
from mvcore_synth.wrapper import CORE, PINS, TOP

A_PORT = "a port"


def _short(name: str) -> str:
    """`core.u_inner.u_window.bank.0.0` is a piece of the RAM `window.bank`."""
    name = name.replace(f".{INSTANCE}", ".")
    return re.sub(rf"^{CORE}\.({INNER}\.)?|(\.\d+)+$", "", name)


def ram_bits(verilog: str) -> int:
    """As the design declares them, whatever a device rounds them up to. No module is used twice."""
    rams = re.findall(r"(?m)^ +reg (?:\[(\d+):0\] )?\S+ \[(\d+):0\];", verilog)
    return sum((int(top or 0) + 1) * (int(last) + 1) for top, last in rams)


def _registers(verilog: str) -> dict[int, str]:
    """The register that each `always` line assigns, with its path.

    Flattening leaves a net any one of its many names, but a flip-flop remembers its line.
    """
    parents = {}
    found = {}
    module = ""
    lines = verilog.splitlines()
    for number, line in enumerate(lines, 1):
        if match := re.match(r"module (\w+)", line):
            module = match[1]
        elif match := re.match(r"  (\w+) (\w+) ?\(", line):
            parents[match[1]] = (module, match[2])
        elif line.startswith("  always") and (match := re.match(r" +(\w+)\S* <=", lines[number])):
            found[number] = (module, match[1])

    def path(module: str, name: str) -> str:
        return f"{path(*parents[module])}.{name}" if module in parents else name

    return {number: _short(path(*register)) for number, register in found.items()}


class Netlist:
    def __init__(self, design: dict[str, Any], verilog: str, family: Family) -> None:
        self._family = family
        self._modules = design["modules"]
        self._cells = self._modules[TOP]["cells"]
        self._nets = self._modules[TOP]["netnames"]
        self._registers = _registers(verilog)
        self._wires: dict[int, str] = {}
        for name, net in self._nets.items():
            if not net["hide_name"] and not re.search(r"\._\d+_$", name):
                for bit in net["bits"]:
                    self._wires.setdefault(bit, _short(name))

    def core(self) -> Usage:
        return self._usage(self._cells.values())

    def wrapper(self) -> Usage:
        return self._usage(self._modules[f"{TOP}_{PINS}"]["cells"].values())

    def stages(self) -> dict[str, Usage]:
        """Usage by submodule. A logic cell counts for the nearest register or RAM that it feeds."""
        driver = {bit: name for name in self._cells for bit in self._bits(name, "output")}
        owner = {name: held for name in self._cells if (held := self._storage(name))}
        waiting = deque(owner)
        while waiting:
            name = waiting.popleft()
            for source in filter(None, map(driver.get, self._bits(name, "input"))):
                if source not in owner:
                    owner[source] = owner[name]
                    waiting.append(source)
        cells = defaultdict(list)
        for name, cell in self._cells.items():
            cells[owner.get(name, "").rpartition(".")[0] or "top"].append(cell)
        return {stage: self._usage(cells[stage]) for stage in sorted(cells)}

    def net_label(self, name: str) -> str:
        """The design's own name for a net that nextpnr names, or nothing."""
        match = re.fullmatch(r"(.*)\[(\d+)\]", name)
        wire, index = (match[1], int(match[2])) if match and name not in self._nets else (name, 0)
        if wire not in self._nets:
            return ""
        net = self._nets[wire]
        return self._wires.get(net["bits"][index - net.get("offset", 0)], "")

    def cell_label(self, name: str) -> str:
        """The register or RAM that a cell of nextpnr's holds, at either end of a timing path."""
        if name.startswith(f"{PINS}."):
            return A_PORT
        name = re.sub(r"(\$DPRAM_\w+|\$RAMW_\w+|_DFFLC|_LC|_RAM)$", "", name)
        if name not in self._cells:
            return name
        outputs = set(self._bits(name, "output"))
        # On iCE40 a flip-flop shares the cell, and the name, of the LUT before it.
        fed = (other for other in self._cells if outputs & set(self._bits(other, "input")))
        labels = [self._storage(name), *map(self._wires.get, sorted(outputs))]
        if self._resource(self._cells[name])[0] == "lut4":
            labels[1:1] = map(self._storage, fed)
        return next(filter(None, labels), "an unnamed register")

    def _bits(self, name: str, direction: str) -> list[int]:
        cell = self._cells[name]
        return [
            bit
            for port, bits in cell["connections"].items()
            if cell["port_directions"][port] == direction
            for bit in bits
            if isinstance(bit, int)
        ]

    def _storage(self, name: str) -> str:
        """The register or RAM that a cell is, or nothing."""
        if name == PINS:
            return A_PORT
        cell = self._cells[name]
        if not cell["hide_name"]:
            return _short(name)
        lines = re.findall(r"design\.v:(\d+)", cell["attributes"].get("src", ""))
        named = (self._registers.get(int(line)) for line in lines)
        return next(filter(None, named), "") if self._resource(cell)[0] == "ff" else ""

    def _resource(self, cell: dict[str, Any]) -> tuple[str, int]:
        kinds = self._family.primitives.items()
        return next((use for kind, use in kinds if fnmatchcase(cell["type"], kind)), ("lut4", 0))

    def _usage(self, cells: Collection[dict[str, Any]]) -> Usage:
        usage = Usage()
        for resource, count in map(self._resource, cells):
            setattr(usage, resource, getattr(usage, resource) + count)
        if sizes := self._family.transistors:
            usage.gates = round(sum(sizes.get(one["type"], 0) for one in cells) / NAND2_TRANSISTORS)
        return usage
