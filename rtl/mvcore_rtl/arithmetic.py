"""Adders and squarers, shaped for FPGAs' carry chains."""

from amaranth import Cat, Module, Mux, Value

from mvcore_rtl.pipeline import register

# A number, and a bit that is still to be added to it (or None).
Term = tuple[Value, Value | None]


def add(a: Value, b: Value, carry: Value | None) -> Value:
    """One carry chain, whose lowest place makes the carry. It has the carry on one input only:
    nextpnr cannot always route one net to both inputs of an iCE40's carry cell."""
    return a + b if carry is None else (Cat(1, a) + Cat(carry, b))[1:]


def magnitude(value: Value) -> Term:
    """A signed value's size is its bits, inverted if it is negative, plus its sign."""
    return value[:-1] ^ value[-1].replicate(len(value) - 1), value[-1]


def held(m: Module, term: Term, name: str) -> Term:
    """A term one clock later."""
    value, carry = term
    return register(m, value, name), None if carry is None else register(m, carry, f"{name}_carry")


def tree(m: Module, terms: list[Term], name: str) -> Term:
    """Sum terms, two layers of adders a clock. Each takes one of the pending bits as its carry."""
    layer = 0
    while len(terms) > 1:
        terms = [
            (add(a, b, carry), left)
            for (a, carry), (b, left) in zip(terms[::2], terms[1::2], strict=True)
        ]
        layer += 1
        if layer % 2 == 0 or len(terms) == 1:
            terms = [held(m, term, f"{name}_of{1 << layer}_{at}") for at, term in enumerate(terms)]
    return terms[0]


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
