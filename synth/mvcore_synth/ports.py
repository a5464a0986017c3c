"""The plain ports of a component, as its Verilog has them."""

from collections.abc import Iterator
from dataclasses import dataclass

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
