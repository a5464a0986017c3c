"""The plain ports of a component, as its Verilog has them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from amaranth import Const, Value
from amaranth.lib import data, wiring


@dataclass(frozen=True)
class Port:
    name: str
    value: Value
    is_input: bool


def ports_of(component: wiring.Component) -> Iterator[Port]:
    """A stream becomes `<stream>_valid`, `<stream>_ready` and one `<stream>_<field>` per field."""
    for path, member, value in component.signature.flatten(component):
        if isinstance(value, Const):
            continue  # the `ready` of a stream that is always ready
        leaves = {path: value}
        if path[-1] == "payload" and isinstance(value.shape(), data.StructLayout):
            leaves = {(*path[:-1], field): value[field] for field in value.shape().members}
        for names, leaf in leaves.items():
            if len(Value.cast(leaf)):
                name = "_".join(map(str, names)).rstrip("_")
                yield Port(name, Value.cast(leaf), member.flow == wiring.In)


class Declared(NamedTuple):
    name: str
    width: int
    is_input: bool
    signed: bool


def declared(verilog: str, module: str) -> list[Declared]:
    """The ports of an exported top module, in the order of its header."""
    header, _, body = verilog.partition(f"module {module}(")[2].partition(");")
    ports = []
    for name in re.findall(r"\w+", header):
        found = re.search(rf"(input|output) (signed )?(?:\[(\d+):0\] )?{name};", body)
        assert found, name
        ports.append(Declared(name, int(found[3] or 0) + 1, found[1] == "input", bool(found[2])))
    return ports
