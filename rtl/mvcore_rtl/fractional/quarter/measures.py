"""The measures of a candidate, each from a group's sixteen differences."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Module, Mux, Value

from mvcore_model.config import DEPTH, WHITE
from mvcore_model.spec import coded
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.arithmetic import Term, held, magnitude, square, tree
from mvcore_rtl.chains import differences, sums, totals
from mvcore_rtl.pipeline import look_up, register, scaled

_BELOW_A_STEP = (coded.STEPS - 1).bit_length()
# From a candidate's samples until its coefficients meet the scales, and until they are scaled. And
# from there until they are priced.
SCALED, TRANSFORMED, PRICED = 6, 7, 7

_SHARED = 4  # adders of a tree to a carry chain

# The bits of a scaled coefficient: the first is the largest for its scale.
_SCALED = (GRAIN**2 * WHITE * coded.scales(0)[0] >> coded.SCALE_BITS).bit_length() + 1


class Sum(NamedTuple):
    value: Value
    clocks: int  # after the differences


def sad(m: Module, values: Sequence[Value], name: str) -> Sum:
    value, carry = tree(m, _sizes(m, values, name), name, _SHARED)
    return Sum(register(m, value + carry, name), 4)


def total(m: Module, values: Sequence[Value], name: str) -> Sum:
    return Sum(totals(m, [values], name)[0], 4)


def squares(m: Module, values: Sequence[Value], name: str) -> Sum:
    whole = [(bits + sign)[:DEPTH] for bits, sign in _sizes(m, values, name)]
    each = [square(m, one, f"{name}{at}") for at, one in enumerate(whole)]
    return Sum(totals(m, [each], name)[0], 7)


def satd(m: Module, values: Sequence[Value], name: str) -> Sum:
    twice = sad(m, _transform(m, values, 0, f"{name}_transform"), name)
    return Sum(twice.value[1:], 4 + twice.clocks)


def coefficients(
    m: Module, values: Sequence[Value], scales: Sequence[Any], name: str
) -> list[Value]:
    """Scaled, `TRANSFORMED` clocks after the samples. Each row has `scales` of its own."""
    found = []
    for at, coefficient in enumerate(_transform(m, values, 1, f"{name}_transform")):
        row, column = divmod(at, GRAIN)
        # The multipliers lie all over the device, so the way there gets a clock.
        product = register(m, coefficient, f"{name}_factor{at}") * scales[row][row % 2 + column % 2]
        found.append(register(m, product[coded.SCALE_BITS :][:_SCALED], f"{name}_scaled{at}"))
    return found


def priced(
    m: Module, prices: coded.Prices, values: Sequence[Value], name: str
) -> tuple[Value, Value]:
    """The cost and the energy of 9 to 16 coefficients, after `PRICED` clocks.

    What lies below a step and the half octaves above it are summed apart, in fewer bits.
    """
    parts = [_parts(m, prices, one, f"{name}_coefficient{at}") for at, one in enumerate(values)]
    small, halves, doubled = (
        totals(m, [each], f"{name}_{kind}")[0]
        for kind, each in zip(("small", "halves", "doubled"), zip(*parts, strict=True), strict=True)
    )
    ones = [bit for bit in range(coded.UNIT.bit_length()) if prices.half_octave >> bit & 1]
    cost = register(m, small + sum(halves.shift_left(bit) for bit in ones), f"{name}_cost")
    energy = register(m, small + scaled(doubled, coded.UNIT), f"{name}_energy")
    return cost, energy


def _parts(
    m: Module, prices: coded.Prices, coefficient: Value, name: str
) -> tuple[Value, Value, Value]:
    """After two clocks: the cost up to a step, the half octaves above, and what they double to."""
    kept = coded.LARGEST.bit_length()
    bits, upper = register(m, magnitude(coefficient)[0][:kept], name), coefficient[kept:]
    is_beyond = register(m, upper.any() & ~upper.all(), f"{name}_beyond")
    is_large, top = is_beyond | bits[_BELOW_A_STEP:].any(), bits[_BELOW_A_STEP - 1 :]
    sizes = range(0, coded.LARGEST, coded.STEPS // 2)
    halves = [coded.half_octaves(one) for one in sizes]
    doubled = [coded.doubled(count) for count in halves]

    def looked_up(index: Value, table: Sequence[int], is_last: Value, kind: str) -> Value:
        found = look_up(m, index, table, range(max(table) + 1), f"{name}_next_{kind}")
        return register(m, Mux(is_last, table[-1], found), f"{name}_{kind}")

    return (
        looked_up(bits[:_BELOW_A_STEP], prices.small, is_large, "small"),
        looked_up(top, halves, is_beyond, "halves"),
        looked_up(top, doubled, is_beyond, "doubled"),
    )


def _sizes(m: Module, values: Sequence[Value], name: str) -> list[Term]:
    return [held(m, magnitude(one), f"{name}_size{at}") for at, one in enumerate(values)]


def _transform(m: Module, values: Sequence[Value], shift: int, name: str) -> list[Value]:
    """After four clocks: H.264's transform with a shift of 1, and Hadamard's with none. Each half
    goes along the rows, and turns them into columns."""
    for half in (f"{name}_across", f"{name}_down"):
        a, b, c, d = (values[column::GRAIN] for column in range(GRAIN))
        pairs = list(zip([*a, *b], [*d, *c], strict=True))
        added, apart = sums(m, pairs, f"{half}_sums"), differences(m, pairs, f"{half}_differences")
        even = list(zip(added[:GRAIN], added[GRAIN:], strict=True))
        far, near = apart[:GRAIN], apart[GRAIN:]
        values = [
            *sums(m, even, f"{half}0"),
            *sums(m, list(zip(near, far, strict=True)), f"{half}1", shift=shift),
            *differences(m, even, f"{half}2"),
            *differences(m, list(zip(far, near, strict=True)), f"{half}3", shift=shift),
        ]
    return list(values)
