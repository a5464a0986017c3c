"""Takes from a netlist all that no output and no probe depends on."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from amaranth.hdl import _nir

from mvcore_synth.verilog.wires import ONE, ZERO, Copy, Replacement, Wire

# Operators of which a bit depends on the same bit of each operand, or also on those below it.
BITWISE = ("~", "&", "|", "^", "m")
CARRYING = ("+", "-", "*")

READ_PORTS = (_nir.SyncReadPort, _nir.AsyncReadPort)


def pruned(netlist: _nir.Netlist, wires: list[Wire], kept: list[Wire]) -> list[Wire]:
    """The wires that are left, which are those that the `kept` ones need."""
    needed = _needed(netlist, [net for wire in kept for net in wire.value])
    # A switch keeps the patterns of all its cases, though not the bits that only dead ones test.
    for at in {net.cell for net in needed}:
        if isinstance(switch := netlist.cells[at], _nir.PriorityMatch):
            needed.update(net for net in switch.inputs if net.is_cell)
    cells = {0, *(net.cell for net in needed)}
    rams = {netlist.cells[at].memory for at in cells if isinstance(netlist.cells[at], READ_PORTS)}
    for module in netlist.modules:
        module.cells = [
            at
            for at in module.cells
            if at in cells or at in rams or _writes(netlist.cells[at]) in rams
        ]
    live = needed | {ZERO, ONE}
    _replace(netlist, lambda net: net if net in live else ZERO)
    for at in cells:
        _narrow(netlist.cells[at], at, needed)
    wires = [wire for wire in wires if wire.value[0] in needed]
    _drop_copies(netlist, wires)
    return wires


def _replace(netlist: _nir.Netlist, replace: Callable[[_nir.Net], _nir.Net]) -> None:
    """Change the inputs of every cell but the pins."""
    replacement = Replacement(replace)
    for module in netlist.modules:
        for at in filter(None, module.cells):
            netlist.cells[at].resolve_nets(replacement)


def _needed(netlist: _nir.Netlist, roots: list[_nir.Net]) -> set[_nir.Net]:
    """A wire with a name is needed whole or not at all, so a waveform never shows half of one."""
    writers = defaultdict(list)
    for cell in netlist.cells:
        writers[_writes(cell)].append(cell)
    whole = {0}  # the cells that have been dealt with; the first is the top module's pins
    carried: dict[int, int] = defaultdict(int)  # and how many low bits of each carrying operator

    def sources(at: int, bit: int) -> Iterable[_nir.Net]:
        cell = netlist.cells[at]
        operator = getattr(cell, "operator", None)
        if operator in BITWISE or isinstance(cell, _nir.PriorityMatch):
            return [net for net, _ in cell.comb_edges_to(bit)]
        if operator in CARRYING:
            new = range(carried[at], bit + 1)
            carried[at] += len(new)
            return [operand[low] for low in new for operand in cell.inputs]
        if isinstance(cell, _nir.Matches):
            wanted = zip(*(reversed(pattern) for pattern in cell.patterns), strict=True)
            return [net for net, one in zip(cell.value, wanted, strict=False) if set(one) != {"-"}]
        if isinstance(cell, READ_PORTS):
            ports = writers[cell.memory]
            written = [(port.data[bit], *port.en, *port.addr, port.clk) for port in ports]
            return cell.input_nets().union(*written)
        if at in whole:
            return ()
        whole.add(at)
        return cell.input_nets() | cell.output_nets(at)

    needed: set[_nir.Net] = set()
    waiting = list(roots)
    while waiting:
        net = waiting.pop()
        if net not in needed and net.is_cell:
            needed.add(net)
            waiting += sources(net.cell, net.bit)
    return needed


def _writes(cell: _nir.Cell) -> int | None:
    return cell.memory if isinstance(cell, _nir.SyncWritePort) else None


def _narrow(cell: _nir.Cell, at: int, needed: set[_nir.Net]) -> None:
    """Take the high bits that nobody reads from an operator."""
    operator = getattr(cell, "operator", None)
    if operator in (*BITWISE, *CARRYING):
        width = 1 + max(net.bit for net in cell.output_nets(at) & needed)
        cell.inputs = tuple(operand[:width] for operand in cell.inputs)


def _drop_copies(netlist: _nir.Netlist, wires: list[Wire]) -> None:
    """Where a wire copies all of a cell that has no name, that cell drives it."""
    named = {0, *(wire.value[0].cell for wire in wires)}
    sources: dict[_nir.Net, _nir.Net] = {}
    for wire in wires:
        copy = netlist.cells[wire.value[0].cell]
        if not isinstance(copy, Copy) or (value := copy.inputs[0])[0].is_const:
            continue
        at = value[0].cell
        if at not in named and list(value) == sorted(netlist.cells[at].output_nets(at)):
            named.add(at)
            sources.update(zip(wire.value, value, strict=True))
            wire.value = value
    dropped = {net.cell for net in sources}
    for module in netlist.modules:
        module.cells = [at for at in module.cells if at not in dropped]
    _replace(netlist, lambda net: sources.get(net, net))
