"""The kinds of fault, where they are drawn, and how they are planted."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from verification.mutants.netlist import Operator

_VALUE = r"(?:\$signed\()?(?:\{[^?]*\}|[\w'\[\]:]+)\)?"
_BINARY = re.compile(rf"({_VALUE}) ([-+&|]|[<>]=?|[=!]=) ({_VALUE})")
_CHOICE = re.compile(rf"({_VALUE}) \? ({_VALUE}) : ({_VALUE})")
_TIES = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}

KINDS = ("flipped comparison", "wrong tie", "off by one", "lost low bit", "dropped condition")


@dataclass(frozen=True)
class Fault:
    """`expression` replaces the operator's. In it, `{good}` is the value that is right."""

    kind: str
    at: Operator
    expression: str

    def __str__(self) -> str:
        return f"{self.kind} in {self.at.path}: {self.at.description}"

    @property
    def digest(self) -> str:
        """A name for a file."""
        return hashlib.sha256(str(self).encode()).hexdigest()[:16]


def possible(at: Operator) -> Iterator[Fault]:
    if binary := _BINARY.fullmatch(at.expression):
        left, sign, right = binary.groups()
        if sign in ("==", "!=", *_TIES):
            yield Fault("flipped comparison", at, "!{good}")
        if sign in _TIES:
            yield Fault("wrong tie", at, f"{left} {_TIES[sign]} {right}")
        if sign in "+-":
            yield Fault("off by one", at, "{good} + 1'h1")
            yield Fault("lost low bit", at, "{good} >> 1 << 1")
        if sign in "&|" and at.width == 1:
            yield Fault("dropped condition", at, left)
    elif (choice := _CHOICE.fullmatch(at.expression)) and not at.description.startswith("rst ?"):
        yield Fault("dropped condition", at, choice[2])


def draw(operators: Sequence[Operator], seed: int) -> list[Fault]:
    """One fault of each kind that these operators allow.

    A fault's lot follows from its description alone, so an edit to the RTL changes the draw only
    if it touches the winner, or adds a better lot.
    """

    def lot(fault: Fault) -> bytes:
        return hashlib.sha256(f"{seed} {fault}".encode()).digest()

    faults = sorted((fault for one in operators for fault in possible(one)), key=lot)
    firsts = (next((fault for fault in faults if fault.kind == kind), None) for kind in KINDS)
    return [fault for fault in firsts if fault]


def every(operators: Sequence[Operator], pattern: str) -> list[Fault]:
    """All whose line has a pattern, and each line once."""
    faults = {str(fault): fault for one in operators for fault in possible(one)}
    return [fault for line, fault in faults.items() if re.search(pattern, line)]


def find(faults: Sequence[Fault], operators: Sequence[Operator]) -> dict[int, Fault]:
    """Number faults from 1, and find them among the operators of a design that may lack some."""
    there = {str(fault): fault for one in reversed(operators) for fault in possible(one)}
    return {n: there[str(fault)] for n, fault in enumerate(faults, 1) if str(fault) in there}


def plant(verilog: str, faults: Mapping[int, Fault], chosen: int | None = None) -> str:
    """Verilog in which `+fault=N` turns on fault N; or with `chosen` on for good."""
    lines = verilog.splitlines()
    for at in {fault.at for fault in faults.values()}:
        name, wire = f"fault{at.target}", f"  wire [{at.width - 1}:0]"
        added, value = [f"{wire} {name}_good = {at.expression};"], f"{name}_good"
        if chosen is None:
            added += [
                f"  integer {name} = 0;",
                f'  initial if ($value$plusargs("fault=%d", {name}));',
            ]
        for number, fault in faults.items():
            if fault.at == at:
                wrong = fault.expression.replace("{good}", f"{name}_good")
                added.append(f"{wire} {name}_{number} = {wrong};")
                value = (
                    f"{name if chosen is None else chosen} == {number} ? {name}_{number} : {value}"
                )
        lines[at.line] = "\n".join([*added, f"  assign {at.target} = {value};"])
    return "\n".join(lines) + "\n"
