"""Refuses what the rework of the netlist does not know, and so might change or lose."""

from collections import Counter
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from amaranth.hdl import _nir

from mvcore_model.errors import InputError

LOGIC = _nir.Operator, _nir.Part, _nir.Matches, _nir.PriorityMatch, _nir.AssignmentList
STORAGE = _nir.FlipFlop, _nir.Memory, _nir.SyncWritePort, _nir.SyncReadPort, _nir.AsyncReadPort


def refusal(what: str, source: tuple[str, int] | None = None) -> InputError:
    where = f", at {source[0]}:{source[1]}" if source else ""
    return InputError(f"the Verilog cannot have {what}{where}")


def check_cells(netlist: _nir.Netlist) -> None:
    for cell in netlist.cells[1:]:
        if not isinstance(cell, LOGIC + STORAGE):
            kind = getattr(cell, "kind", type(cell).__name__)
            raise refusal(f"a cell of the kind {kind}", cell.src_loc)


def check_loops(netlist: _nir.Netlist) -> None:
    """Amaranth's own search goes bit by bit and is slow, so it runs only if cells form a loop."""
    sources = {
        at: {net >> 16 for net in cell.input_nets()}  # the cell of each, or 0
        for at, cell in enumerate(netlist.cells)
        if isinstance(cell, (*LOGIC, _nir.AsyncReadPort))
    }
    try:
        TopologicalSorter(sources).prepare()
    except CycleError as loop:
        try:
            netlist.check_comb_cycles()
        except _nir.CombinationalCycle:
            module = netlist.modules[netlist.cells[loop.args[1][0]].module_idx]
            raise refusal(f"a combinational loop through {'.'.join(module.name)}") from None


def check_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise refusal(f"{count} {kind} with the name {name!r}")
