"""Amaranth's netlist, with a wire or a register for each field of each signal.

Amaranth itself looks through signals: a struct is one wide vector, and a port is whichever bits
cross a boundary. Here a module's ports are those of its signature, field by field.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from amaranth import Signal
from amaranth.hdl import _ir, _nir
from amaranth.lib.cdc import AsyncFFSynchronizer, FFSynchronizer

from mvcore_synth.verilog.limits import check_cells, check_loops, refusal

Path = tuple[str | int, ...]

ZERO, ONE = map(_nir.Net.from_const, (0, 1))

# The name of a submodule, port or register to which the RTL gave none.
UNNAMED = "unnamed"

# Has vendors' tools place a synchronizer's registers side by side, and never in a shift register.
SYNCHRONIZING = {"ASYNC_REG": "TRUE"}


class Copy(_nir.Operator):
    """The cell of a wire that only names a value."""

    def __init__(self, module: int, value: Iterable[_nir.Net]) -> None:
        super().__init__(module, operator="=", inputs=[value], src_loc=None)

    @property
    def width(self) -> int:
        return len(self.inputs[0])

    def comb_edges_to(self, bit: int) -> Iterator[tuple[_nir.Net, None]]:
        yield self.inputs[0][bit], None


class Replacement:
    """Changes a cell's inputs, when it is given to the cell's `resolve_nets`."""

    def __init__(self, replace: Callable[[_nir.Net], _nir.Net]) -> None:
        self.resolve_net = replace

    def resolve_value(self, value: _nir.Value) -> _nir.Value:
        # The constructor would check the type of each net, which takes most of the time.
        return tuple.__new__(_nir.Value, map(self.resolve_net, value))


@dataclass(eq=False)
class Wire:
    """A field of a signal, from the bit `start` on. `value` is all that one cell of `module` gives,
    and `legend` says what its numbers stand for."""

    signal: Signal
    path: Path
    start: int
    signed: bool
    module: int
    value: _nir.Value
    legend: dict[int, str] = field(default_factory=dict)
    attributes: dict[str, object] = field(default_factory=dict)


class Wiring(_ir.NetlistEmitter):
    """Fills `netlist` from a design, and lists its `wires`."""

    def __init__(self, design: _ir.Design) -> None:
        super().__init__(_nir.Netlist(), design)
        self.wires: list[Wire] = []
        self._expressions: dict[int, dict[int, Any]] = {}
        self._operations: dict[tuple[int, str, Any], _nir.Value] = {}
        self.emit_fragment(design.fragment, None)
        for cell in self.netlist.cells:
            cell.resolve_nets(Replacement(self.netlist.resolve_net))
        check_loops(self.netlist)

    def emit_rhs(self, module: int, value: Any) -> tuple[_nir.Value, bool]:
        """An expression that two modules share is built in each, so only signals are ports."""
        self.rhs_cache = self._expressions.setdefault(module, {})
        return super().emit_rhs(module, value)

    def emit_operator(self, module: int, operator: str, *inputs: _nir.Value, src_loc: Any) -> Any:
        """Build each operation once. Amaranth copies an expression for each of its uses."""
        key = module, operator, inputs
        if key not in self._operations:
            self._operations[key] = super().emit_operator(module, operator, *inputs, src_loc=None)
        return self._operations[key]

    def emit_memory(self, module: int, fragment: Any, name: str) -> int:
        """A RAM that would start as zeros gets no first contents. Any other memory keeps them."""
        at: int = super().emit_memory(module, fragment, own_name(name))
        if fragment._write_ports and not any(self.netlist.cells[at].init):
            self.netlist.cells[at].init = ()
        return at

    def emit_drivers(self) -> None:
        check_cells(self.netlist)
        synchronizers = {
            at
            for fragment, at in self.fragment_module_idx.items()
            for origin in fragment.origins or ()
            if isinstance(origin, FFSynchronizer | AsyncFFSynchronizer)
        }
        for signal, fields in self.netlist.signal_fields.items():
            for path, leaf in _leaves(nets := self.emit_signal(signal), fields):
                start = leaf.value[0] - nets[0]
                if driven := self._driven(signal, range(start, start + len(leaf.value))):
                    self.netlist.connections.update(zip(leaf.value, driven, strict=True))
                    cell = self.netlist.cells[driven[0].cell]
                    wire = Wire(signal, path, start, leaf.signed, cell.module_idx, driven)
                    wire.legend = leaf.enum_variants or _states(signal)
                    crossing = wire.module in synchronizers and isinstance(cell, _nir.FlipFlop)
                    wire.attributes = (SYNCHRONIZING if crossing else {}) | signal.attrs
                    self.wires.append(wire)

    def _driven(self, signal: Signal, bits: range) -> _nir.Value | None:
        """The cell for some bits of a signal, if the design drives them."""
        late = self.emit_signal(signal)[bits.start : bits.stop]
        read = [self.netlist.connections[net] for net in late if net in self.netlist.connections]
        narrowed = (_narrowed(driver, bits) for driver in self.drivers.get(signal, {}).values())
        match [driver for driver in narrowed if driver.assignments]:
            case [] if not read:
                return None
            case [] if len(read) == len(bits):  # from a RAM
                return self._add(Copy(self.netlist.cells[read[0].cell].module_idx, read))
            case [driver] if not read and driver.domain is None:
                return self._add(Copy(driver.module_idx, self._value(driver, bits)))
            case [driver] if not read:
                return self._register(driver, bits)
        raise refusal(f"a field of {signal.name!r} that has several drivers", signal.src_loc)

    def _value(self, driver: _ir.NetlistDriver, bits: range) -> _nir.Value:
        """The last assignment that counts. With none, a register holds and a wire has `init`."""
        signal, assignments = driver.signal, driver.assignments
        first = assignments[0]
        if first.cond == ONE and len(first.value) == len(bits):
            default, assignments = first.value, assignments[1:]
        elif driver.domain:
            default = self.emit_signal(signal)[bits.start : bits.stop]
        else:
            default = _init(signal, bits)
        if not assignments:
            return default
        module = driver.module_idx
        choice = _nir.AssignmentList(module, default=default, assignments=assignments, src_loc=None)
        return self.netlist.add_value_cell(len(bits), choice)

    def _register(self, driver: _ir.NetlistDriver, bits: range) -> _nir.Value:
        signal, module, domain = driver.signal, driver.module_idx, driver.domain
        resets = domain.rst is not None and not signal.reset_less
        if resets and not domain.async_reset:
            high = self.emit_matches(module, self.emit_signal(domain.rst), ("1",), src_loc=None)
            (reset,) = self.emit_priority_match(module, ONE, _nir.Value(high), src_loc=None)
            driver.assignments.append(_assignment(reset, 0, _init(signal, bits)))
        register = _nir.FlipFlop(
            module,
            data=self._value(driver, bits),
            init=signal.init >> bits.start & (1 << len(bits)) - 1,
            clk=self.emit_signal(domain.clk)[0],
            clk_edge=domain.clk_edge,
            arst=self.emit_signal(domain.rst)[0] if resets and domain.async_reset else ZERO,
            attributes={},
            src_loc=None,
        )
        return self.netlist.add_value_cell(len(bits), register)

    def _add(self, copy: Copy) -> _nir.Value:
        return self.netlist.add_value_cell(copy.width, copy)


def own_name(name: str) -> str:
    """A submodule's name, less the number that Amaranth adds if a signal has the name too."""
    return name.replace("U$", UNNAMED).partition("$")[0]


def _leaves(nets: _nir.Value, fields: dict[Path, Any]) -> Iterator[tuple[Path, Any]]:
    """Each of a signal's bits once: in a field that has no fields of its own, or else alone."""
    parents = {path[:-1] for path in fields if path}
    left = set(nets)
    for path, leaf in fields.items():
        if leaf.value and path not in parents:
            run = tuple(range(leaf.value[0], leaf.value[0] + len(leaf.value)))
            if leaf.value == run and left.issuperset(run):
                left.difference_update(run)
                yield path, leaf
    for net in sorted(left):
        yield ("bit", net - nets[0]), _nir.SignalField(net, signed=False)


def _narrowed(driver: _ir.NetlistDriver, bits: range) -> _ir.NetlistDriver:
    """A driver with what it assigns to some bits, counted from the first of them."""
    narrowed = _ir.NetlistDriver(driver.module_idx, driver.signal, driver.domain, src_loc=None)
    for one in driver.assignments:
        start, stop = max(one.start, bits.start), min(one.start + len(one.value), bits.stop)
        if start < stop:
            value = one.value[start - one.start : stop - one.start]
            narrowed.assignments.append(_assignment(one.cond, start - bits.start, value))
    return narrowed


def _assignment(condition: _nir.Net, start: int, value: _nir.Value) -> _nir.Assignment:
    return _nir.Assignment(cond=condition, start=start, value=value, src_loc=None)


def _init(signal: Signal, bits: range) -> _nir.Value:
    return _nir.Value.from_const(signal.init >> bits.start, len(bits))


def _states(signal: Signal) -> dict[int, str]:
    """The states of an `FSM`, which it tells as `NAME/number`."""
    states = {}
    for number in range(1 << len(signal) if signal.decoder else 0):
        with suppress(KeyError):
            states[number] = signal.decoder(number).rpartition("/")[0]
    return states
