"""Finds the logic whose result is known: what an option that is off, or a size of 1, leaves."""

from collections import defaultdict
from collections.abc import Sequence
from operator import add, mul, sub

from amaranth.hdl import _nir

from mvcore_synth.verilog.wires import ONE, ZERO, Copy, Replacement

Bits = Sequence[_nir.Net | None]

ARITHMETIC = {"+": add, "-": sub, "*": mul}


def fold(netlist: _nir.Netlist) -> None:
    """Whoever reads a bit that is constant, or that only repeats an operand's, reads that."""
    known: dict[_nir.Net, _nir.Net] = {}

    def final(net: _nir.Net) -> _nir.Net:
        while net in known:
            net = known[net]
        return net

    readers = defaultdict(set)
    for at, cell in enumerate(netlist.cells):
        for source in {net.cell for net in cell.input_nets() if net.is_cell}:
            readers[source].add(at)
    waiting = set(range(len(netlist.cells)))
    while waiting:
        at = waiting.pop()
        cell = netlist.cells[at]
        if not known.keys().isdisjoint(cell.input_nets()):
            cell.resolve_nets(Replacement(final))
        for bit, same in enumerate(_result(netlist, cell)):
            if same is not None and (net := _nir.Net.from_cell(at, bit)) not in known:
                known[net] = same
                waiting |= readers[at]
                if same.is_cell:
                    readers[same.cell] |= readers[at]
        # A condition stays in the netlist even when it is known, so its readers must look again.
        if isinstance(cell, _nir.Matches | _nir.PriorityMatch):
            waiting |= readers[at]


def _result(netlist: _nir.Netlist, cell: _nir.Cell) -> Bits:
    """For each bit of a cell, the net that it always equals, or None."""
    match cell:
        case Copy():
            return [net if net.is_const else None for net in cell.inputs[0]]
        case _nir.Operator(operator="~"):
            return [_inverse(netlist, net) for net in cell.inputs[0]]
        case _nir.Operator():
            return _operation(cell.operator, *cell.inputs)
        case _nir.AssignmentList():
            return _assigned(netlist, cell)
    return ()


def _inverse(netlist: _nir.Netlist, net: _nir.Net) -> _nir.Net | None:
    if net.is_const:
        return _nir.Net.from_const(1 - net.const)
    source = netlist.cells[net.cell]
    return source.inputs[0][net.bit] if getattr(source, "operator", None) == "~" else None


def _operation(operator: str, *operands: _nir.Value) -> Bits:
    match operator, operands:
        case "&" | "|" | "^", (left, right):
            return [_gate(operator, *pair) for pair in zip(left, right, strict=True)]
        case "m", ((select,), high, low):
            return {ONE: high, ZERO: low}.get(select, high if high == low else ())
        case "b" | "r|", (value,):
            return _operation("u<", _nir.Value.zeros(len(value)), value)
        case "r&", (value,):
            return _operation("==", _nir.Value.ones(len(value)), value)
        case "*", (value, factor) if _bounds(factor) == (1, 1):
            return value
        case "u%", (value, divisor) if _bounds(divisor) == (1, 1):
            return _nir.Value.zeros(len(value))
        case "s<" | "s>" | "s<=" | "s>=", (left, right) if left[-1].is_const and right[-1].is_const:
            # With their signs swapped, two numbers compare as if they had none.
            swapped = [*left[:-1], right[-1]], [*right[:-1], left[-1]]
            return [_verdict(operator[1:], *map(_nir.Value, swapped))]
        case "+" | "-" | "*", (left, right) if left.is_const and right.is_const:
            result = ARITHMETIC[operator](_bounds(left)[0], _bounds(right)[0])
            return _nir.Value.from_const(result, len(left))
        case "u<" | "u>" | "u<=" | "u>=" | "==" | "!=", (left, right):
            return [_verdict(operator.removeprefix("u"), left, right)]
    return ()


def _gate(operator: str, left: _nir.Net, right: _nir.Net) -> _nir.Net | None:
    neutral = ONE if operator == "&" else ZERO
    for one, other in ((left, right), (right, left)):
        if one == neutral:
            return other
        if one.is_const and operator != "^":
            return one
    return None


def _bounds(value: _nir.Value) -> tuple[int, int]:
    """The least and the most that an unsigned value can be."""
    least = sum((net == ONE) << bit for bit, net in enumerate(value))
    return least, sum((net != ZERO) << bit for bit, net in enumerate(value))


def _verdict(comparison: str, left: _nir.Value, right: _nir.Value) -> _nir.Net | None:
    (least, most), (other_least, other_most) = _bounds(left), _bounds(right)
    possible = {
        "<": least < other_most,
        "=": least <= other_most and other_least <= most,
        ">": most > other_least,
    }
    true_for = "<>" if comparison == "!=" else comparison
    verdicts = {order in true_for for order, can_be in possible.items() if can_be}
    return _nir.Net.from_const(verdicts.pop()) if len(verdicts) == 1 else None


def _assigned(netlist: _nir.Netlist, cell: _nir.AssignmentList) -> Bits:
    """Drops the assignments that never count. With none left, the cell is its default."""
    left: list[_nir.Assignment] = []
    for assignment in cell.assignments:
        holds = _holds(netlist, assignment.cond)
        if holds and len(assignment.value) == len(cell.default):
            cell.default, left = assignment.value, []
        elif holds is not False and (left or assignment.value != cell.default):
            left.append(assignment)
    cell.assignments = tuple(left)
    return () if left else cell.default


def _holds(netlist: _nir.Netlist, condition: _nir.Net) -> bool | None:
    """Whether a branch is taken, if that is known."""
    if condition.is_const:
        return condition == ONE
    cell = netlist.cells[condition.cell]
    if isinstance(cell, _nir.Matches):
        return _matches(cell)
    *earlier, own = (_holds(netlist, net) for net in cell.inputs[: condition.bit + 1])
    needs = {_holds(netlist, cell.en), own, *(None if one is None else not one for one in earlier)}
    return False if False in needs else None if None in needs else True


def _matches(cell: _nir.Matches) -> bool | None:
    if not cell.value.is_const:
        return None
    digits = "".join(str(net.const) for net in reversed(cell.value))
    return any(
        all(wanted in ("-", digit) for wanted, digit in zip(pattern, digits, strict=True))
        for pattern in cell.patterns
    )
