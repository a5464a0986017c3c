"""Adders and squarers, shaped for FPGAs' carry chains."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SIDE, Scan
from mvcore_model.tiling import BLOCK
from mvcore_rtl.pipeline import register

# A number, and a bit that is still to be added to it (or None).
Term = tuple[Value, Value | None]
Addition = tuple[Value, Value, Value]


def add(a: Value, b: Value, carry: Value | None) -> Value:
    """One carry chain, whose lowest place makes the carry. It has the carry on one input only:
    nextpnr cannot always route one net to both inputs of an iCE40's carry cell."""
    return a + b if carry is None else (Cat(1, a) + Cat(carry, b))[1:]


def per_chain(config: Config) -> int:
    """How many adders of an array share a carry chain. On an ECP5 each chain costs four more LUTs,
    to enter and to leave it. Shared chains are slower to route, so only the largest cores have any.
    Those with quarter pixels are among them.
    """
    coarse = Scan(config).run * SIDE * SIDE * config.coarse
    return 4 if BLOCK * config.lanes + coarse >= 256 or config.subpel == "quarter" else 1


def adders(
    m: Module, additions: Sequence[Addition], shared: int, name: str, inverted: bool = False
) -> list[Value]:
    """Sums of two unsigned numbers of one width and a carry, so many to a carry chain.

    The place between two adders has the upper one's carry on both inputs. So it gives the lower
    one's top bit, and passes nothing of it on. If the second numbers are the `inverted` bits of
    registers, the chain subtracts those, and needs no inverters.
    """
    sums = []
    for first in range(0, len(additions), shared):
        group = additions[first : first + shared]
        lefts = Cat(Cat(carry, a) for a, _, carry in group)[1:]
        rights = Cat(*(Cat(carry, b) for _, b, carry in group), 0)
        total = Cat(0, lefts) - ~rights if inverted else Cat(1, lefts) + rights
        chain = Signal(len(lefts) + 1, name=f"{name}_chain{first // shared}")
        m.d.comb += chain.eq(total[1:])
        sums += [chain.word_select(at, len(chain) // len(group)) for at in range(len(group))]
    return sums


def distances(
    m: Module, pairs: Sequence[tuple[Value, Value]], shared: int, inverted: bool
) -> list[Term]:
    """|a - b| for pairs (a, ~b), with the rest as in `adders`.

    Their sum is a - b - 1, whose top bit says that a is the larger.
    """
    if shared == 1 and inverted:
        return [magnitude(a - ~b) for a, b in pairs]
    sums = [a + b for a, b in pairs]
    if shared > 1:  # the lowest place is left to logic, which makes the carry that `adders` need
        additions = [(a[1:], b[1:], a[0] & b[0]) for a, b in pairs]
        uppers = adders(m, additions, 2 * shared - 1, "differences", inverted)
        sums = [Cat(a[0] ^ b[0], upper) for (a, b), upper in zip(pairs, uppers, strict=True)]
    return [(total[:-1] ^ (~total[-1]).replicate(len(total) - 1), total[-1]) for total in sums]


def magnitude(value: Value) -> Term:
    """A signed value's size is its bits, inverted if it is negative, plus its sign."""
    return value[:-1] ^ value[-1].replicate(len(value) - 1), value[-1]


def held(m: Module, term: Term, name: str) -> Term:
    """A term one clock later."""
    value, carry = term
    return register(m, value, name), None if carry is None else register(m, carry, f"{name}_carry")


def later(m: Module, term: Term, clocks: int, name: str) -> Term:
    for stage in range(clocks):
        term = held(m, term, f"{name}_q{stage + 1}")
    return term


def trees(m: Module, terms: list[Term], size: int, name: str, shared: int = 1) -> list[Term]:
    """Sum each run of `size` terms, two layers of adders a clock. Each adder takes one of the
    pending bits as its carry."""
    layers = size.bit_length() - 1
    for layer in range(1, layers + 1):
        lefts, rights = terms[::2], terms[1::2]
        additions: Any = [(a, b, carry) for (a, carry), (b, _) in zip(lefts, rights, strict=True)]
        if shared == 1 or lefts[0][1] is None:
            sums = [add(*addition) for addition in additions]
        else:
            sums = adders(m, additions, shared, f"{name}_of{1 << layer}")
        terms = [(total, carry) for total, (_, carry) in zip(sums, rights, strict=True)]
        if layer % 2 == 0 or layer == layers:
            terms = [
                held(m, term, f"{name}_of{1 << layer}_at{at}") for at, term in enumerate(terms)
            ]
    return terms


def tree(m: Module, terms: list[Term], name: str, shared: int = 1) -> Term:
    return trees(m, terms, len(terms), name, shared)[0]


def square(m: Module, value: Value, name: str) -> Value:
    """After two clocks, in logic: a multiplier for each pixel lies too far away to be as fast.

    Each product of two different bits occurs twice, so it is added once, a place higher.
    """
    bits = 2 * len(value)
    rows = [
        Mux(bit, Cat(1, 0, value[at + 1 :]), 0).shift_left(2 * at) for at, bit in enumerate(value)
    ]
    parts = [
        register(m, total[:bits], f"{name}_part{at}")
        for at, total in enumerate(_in_pairs(rows, bits))
    ]
    while len(parts) > 1:
        parts = _in_pairs(parts, bits)
    return register(m, parts[0], name)


def _in_pairs(values: list[Value], bits: int) -> list[Value]:
    sums = [(a + b)[:bits] for a, b in zip(values[::2], values[1::2], strict=False)]
    return sums + values[2 * len(sums) :]
