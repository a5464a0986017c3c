"""The 4x4 Hadamard transform of rows of differences, as they stream by."""

from collections.abc import Sequence

from amaranth import Module, Mux, Value

from mvcore_model.spec.fractional import HADAMARD
from mvcore_rtl.arithmetic import add
from mvcore_rtl.pipeline import delay, flip_top, register


def hadamard(m: Module, differences: Sequence[Value], phase: Value) -> list[Value]:
    """A row of each transform's coefficients, `HalfLatency.transform` clocks after a row of
    its differences. The four rows come on clocks in a row, and `phase` counts them.

    A difference is unsigned, with half its range added, and the coefficients are signed.
    """
    rows = _down(m, differences, phase[1], 2, "far")
    rows = _down(m, rows, delay(m, phase[0], 4, "odd_row"), 1, "near")
    coefficients = []
    for first in range(0, len(rows), HADAMARD):
        a, b, c, d = rows[first : first + HADAMARD]
        (left, right), (falls, also_falls) = (a + b, c + d), (a - b, c - d)
        total = left + right
        coefficients += [flip_top(total).as_signed(), left - right]
        coefficients += [falls + also_falls, falls - also_falls]
    return [register(m, value, f"coefficient{at}") for at, value in enumerate(coefficients)]


def _down(m: Module, row: Sequence[Value], second: Value, distance: int, name: str) -> list[Value]:
    """Butterflies between rows that are a `distance` apart, in two clocks more than that.

    One adder serves both: it gives the sum in the first row's place, and the difference in that of
    the `second`.
    """
    subtracts = delay(m, second, distance, f"{name}_second")
    carry = register(m, subtracts, f"{name}_subtracts")
    sums = []
    for at, value in enumerate(row):
        ages = [value]
        for age in range(1, 2 * distance + 1):
            ages.append(register(m, ages[-1], f"{name}{at}_q{age}"))
        other = register(m, Mux(subtracts, ~ages[-1], value), f"{name}{at}_other")
        sums.append(register(m, add(ages[distance + 1], other, carry), f"{name}{at}"))
    return sums
