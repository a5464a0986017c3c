"""What each of a group's sixteen differences adds to a measure."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Module, Mux, Signal, Value

from mvcore_model.config import DEPTH
from mvcore_model.spec.coded import COSTS, ENERGIES, LARGEST, SCALE_BITS, STEPS
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.arithmetic import Term, held, magnitude, square
from mvcore_rtl.pipeline import look_up, register

_BELOW_A_STEP = (STEPS - 1).bit_length()


class Terms(NamedTuple):
    terms: list[Term]
    clocks: int  # after the differences


class Size(NamedTuple):
    """Of a coefficient, as `spec.coded` has it."""

    bits: Value
    is_beyond: Value  # the largest, whatever the bits say


def sizes(m: Module, differences: Sequence[Value], name: str) -> Terms:
    return Terms([held(m, magnitude(one), f"{name}{at}") for at, one in enumerate(differences)], 1)


def squares(m: Module, differences: Sequence[Value], name: str) -> Terms:
    whole = [(bits + sign)[:DEPTH] for bits, sign in sizes(m, differences, f"{name}_size").terms]
    terms: list[Term] = [(square(m, one, f"{name}{at}"), None) for at, one in enumerate(whole)]
    return Terms(terms, 3)


def transform(m: Module, values: Sequence[Value], weight: int, name: str) -> list[Value]:
    """After four clocks: H.264's transform with a weight of 2, and Hadamard's with one of 1. Each
    half goes along the rows, and turns them into columns."""
    for half in ("across", "down"):
        rows = []
        for number in range(GRAIN):
            a, b, c, d = values[GRAIN * number :][:GRAIN]
            label = f"{name}_{half}{number}"
            outer, inner, far, near = _held(m, [a + d, b + c, a - d, b - c], f"{label}_pair")
            wide, wide_near = far.shift_left(weight - 1), near.shift_left(weight - 1)
            rows.append(
                _held(m, [outer + inner, wide + near, outer - inner, far - wide_near], label)
            )
        values = [value for column in zip(*rows, strict=True) for value in column]
    return list(values)


def satd(m: Module, differences: Sequence[Value], name: str) -> Terms:
    """Twice the SATD."""
    return Terms(sizes(m, transform(m, differences, 1, name), f"{name}_size").terms, 5)


def coded_sizes(m: Module, differences: Sequence[Value], scales: Sequence[Any], name: str) -> Any:
    """After six clocks. Each row of coefficients has `scales` of its own, near its multipliers."""
    found = []
    for at, coefficient in enumerate(transform(m, differences, 2, name)):
        row, column = divmod(at, GRAIN)
        product = coefficient * scales[row][row % 2 + column % 2]
        scaled = register(m, product.shift_right(SCALE_BITS), f"{name}_scaled{at}")
        size, kept = magnitude(scaled)[0], LARGEST.bit_length()
        bits = register(m, size[:kept], f"{name}_size{at}")
        found.append(Size(bits, register(m, size[kept:].any(), f"{name}_beyond{at}")))
    return found


def costs(m: Module, found: Sequence[Size], name: str) -> Terms:
    terms: list[Term] = []
    for at, (bits, is_beyond) in enumerate(found):
        cost = Signal(range(max(COSTS) + 1), reset_less=True, name=f"{name}{at}")
        small = bits[:_BELOW_A_STEP]
        m.d.sync += cost.eq(look_up(m, small, COSTS[:STEPS], len(cost), f"{name}{at}_small"))
        for top in range(_BELOW_A_STEP, len(bits)):
            with m.If(bits[top]):
                m.d.sync += cost.eq(Mux(bits[top - 1], COSTS[3 << top - 1], COSTS[1 << top]))
        with m.If(is_beyond):
            m.d.sync += cost.eq(COSTS[-1])
        terms.append((cost, None))
    return Terms(terms, 7)


def energies(m: Module, found: Sequence[Size], name: str) -> Terms:
    terms: list[Term] = []
    shape, rising = range(max(ENERGIES) + 1), (ENERGIES.index(ENERGIES[-1]) - 1).bit_length()
    for at, (bits, is_beyond) in enumerate(found):
        small = look_up(m, bits[:_BELOW_A_STEP], ENERGIES[:STEPS], shape, f"{name}{at}_small")
        large = look_up(m, bits[2:rising], ENERGIES[: 1 << rising : 4], shape, f"{name}{at}_large")
        energy = Mux(bits[_BELOW_A_STEP:rising].any(), large, small)
        energy = Mux(is_beyond | bits[rising:].any(), ENERGIES[-1], energy)
        terms.append((register(m, energy, f"{name}{at}"), None))
    return Terms(terms, 7)


def _held(m: Module, values: Sequence[Value], name: str) -> list[Value]:
    return [register(m, value, f"{name}_at{at}") for at, value in enumerate(values)]
