"""Gives each wire its name in each module that it passes, and makes the ports.

A wire is at home in the component whose signature has it, or else where it is driven. There it has
the name of its port or variable and of its field. Elsewhere the way to its home comes first, so the
port `o_valid` of `tiles` is `tiles_o_valid` in the core.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count

from amaranth import Fragment, Module, Shape, Signal, Value
from amaranth.hdl import MemoryInstance, _nir
from amaranth.hdl._ast import SignalDict
from amaranth.lib import wiring

from mvcore_synth.verilog.wires import UNNAMED, Path, Wire, Wiring, own_name

# What the name of an instance begins with, which keeps it apart from the names of wires.
INSTANCE = "u_"

Flows = dict[Wire, _nir.ModuleNetFlow]


class Names:
    """Writes the names and ports into the netlist. `wires` has each module's, by name."""

    def __init__(self, wiring: Wiring, wires: list[Wire]) -> None:
        self.netlist = netlist = wiring.netlist
        self._homes = SignalDict()
        self._clocking = SignalDict()
        self.components: dict[int, object] = {}
        self._survey(wiring, wiring.design.fragment)
        inputs = [
            Wire(pin, (), 0, pin.shape().signed, 0, netlist.resolve_value(netlist.signals[pin]))
            for name, pin, _ in wiring.design.ports
            if name in netlist.top.ports_i
        ]
        flows = self._route([*inputs, *wires])
        flows[0] |= dict.fromkeys(inputs, _nir.ModuleNetFlow.Input)
        outputs = (wire for wire in flows[0] if wire.signal.name in netlist.top.ports_o)
        flows[0] |= {wire: _nir.ModuleNetFlow.Output for wire in outputs if not wire.module}
        self.wires = [self._name(at, flows[at]) for at in range(len(netlist.modules))]

    def _survey(self, emitted: Wiring, fragment: Fragment) -> None:
        """Find the modules' names, and the signals of their signatures and RAMs."""
        at = emitted.fragment_module_idx[fragment]
        module = self.netlist.modules[at]
        for domain in fragment.domains.values():
            self._clocking.update((signal, True) for signal in (domain.clk, domain.rst))
        for origin in fragment.origins or ():
            if not isinstance(origin, Module):
                self.components[at] = origin
            if isinstance(origin, wiring.Component):
                for path, _, member in origin.signature.flatten(origin):
                    if isinstance(signal := Value.cast(member), Signal):
                        self._homes[signal] = at, path
        for inner, *_ in fragment.subfragments:
            name = own_name(emitted.design.fragments[inner].name[-1])
            if isinstance(inner, MemoryInstance):
                self._homes.update((signal, (at, path)) for signal, path in _ports(inner, name))
            elif inner in emitted.fragment_module_idx:  # not a mere demand for a rising edge
                below = self.netlist.modules[emitted.fragment_module_idx[inner]]
                below.name = (*module.name, name)
                self._survey(emitted, inner)

    def _cells(self, at: int) -> Iterator[_nir.Cell]:
        return (self.netlist.cells[cell] for cell in self.netlist.modules[at].cells)

    def _route(self, wires: list[Wire]) -> dict[int, Flows]:
        """How each wire passes each module, on its way from its cell to those that read it."""
        modules = self.netlist.modules
        wire_of = {net: wire for wire in wires for net in wire.value}
        readers = defaultdict(set)
        for at in range(len(modules)):
            for net in set().union(*(cell.input_nets() for cell in self._cells(at))):
                readers[wire_of.get(net)].add(at)
        flows: dict[int, Flows] = defaultdict(dict)
        for wire in wires:
            flows[wire.module][wire] = _nir.ModuleNetFlow.Internal
            for reader in readers[wire]:
                source = wire.module
                while source != reader:
                    if len(modules[source].name) > len(modules[reader].name):
                        flows[source][wire] = _nir.ModuleNetFlow.Output
                        source = modules[source].parent
                    else:
                        flows[reader][wire] = _nir.ModuleNetFlow.Input
                        reader = modules[reader].parent
                flows[source].setdefault(wire, _nir.ModuleNetFlow.Internal)
        return flows

    def _name(self, at: int, flows: Flows) -> dict[str, Wire]:
        """Ports and registers choose first. Any other wire goes without a name that is taken."""
        module = self.netlist.modules[at]
        taken = {cell.name for cell in self._cells(at) if isinstance(cell, _nir.Memory)}
        named: dict[str, Wire] = {}
        module.signal_names = SignalDict()

        def is_minor(wire: Wire) -> bool:
            stored = isinstance(self.netlist.cells[wire.value[0].cell], _nir.FlipFlop)
            declared = wire.module == at and (stored or wire.attributes)
            return flows[wire] == _nir.ModuleNetFlow.Internal and not declared

        for wire in sorted(flows, key=is_minor):
            wanted = self._wanted(wire, at)
            if is_minor(wire) and (wanted in taken or UNNAMED in wanted):
                continue
            numbered = (f"{wanted}_{number}" for number in count(2))
            name = next(name for name in chain([wanted], numbered) if name not in taken)
            taken.add(name)
            named[name] = wire
            signal = Signal(Shape(len(wire.value), wire.signed), name=name)
            module.signal_names[signal] = name
            self.netlist.signals[signal] = wire.value
            whole = _nir.SignalField(wire.value, signed=wire.signed)
            self.netlist.signal_fields[signal] = {(): whole}
            if flows[wire] != _nir.ModuleNetFlow.Internal:
                module.ports[name] = wire.value, flows[wire]
        return named

    def _wanted(self, wire: Wire, at: int) -> str:
        if wire.signal in self._clocking:
            return wire.signal.name
        own = UNNAMED if wire.signal.name[:1] in "$" else wire.signal.name
        home, path = self._homes.get(wire.signal, (wire.module, tuple(own.split("__"))))
        here, there = (self.netlist.modules[module].name for module in (at, home))
        way = there[len(here) :] if there[: len(here)] == here else there[1:][-1:]
        return _joined((*way, *path, *wire.path))


def _ports(ram: MemoryInstance, name: str) -> Iterator[tuple[Signal, Path]]:
    for kind, ports in {"read": ram._read_ports, "write": ram._write_ports}.items():
        for number, port in enumerate(ports):
            which = (name, kind, number) if len(ports) > 1 else (name, kind)
            for role, value in {"addr": port._addr, "data": port._data, "en": port._en}.items():
                if isinstance(value, Signal):
                    yield value, (*which, role)


def _joined(path: Path) -> str:
    """`("rows", "payload", "pixels", 2, 15)` is `rows_pixels2_at15`."""
    name = ""
    for at, step in enumerate(path):
        if isinstance(step, int):
            name += f"_at{step}" if name[-1].isdigit() else str(step)
        elif step != "payload" or at == len(path) - 1:
            name += f"_{step.strip('_')}"
    return name[1:]
