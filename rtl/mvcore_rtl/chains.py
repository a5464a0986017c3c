"""Many adders on few carry chains. On an ECP5 each chain costs four LUTs, to enter and to leave it.

Adders lie side by side, with a place between each two. That gives the lower one's top bit, and
passes a fixed carry to the upper one. Signed numbers are added with half their range on top, so
that the top bit of a sum is a carry too.
"""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Signal, Value

from mvcore_rtl.pipeline import flip_top, register

# A longer chain would be the slowest path.
_PLACES = 80

Pairs = Sequence[tuple[Value, Value]]


def sums(m: Module, pairs: Pairs, name: str, *, shift: int = 0, carry: int = 0) -> list[Value]:
    """Each a + (b << shift) + carry, after a clock."""
    return _side_by_side(m, pairs, name, shift, carry)


def differences(m: Module, pairs: Pairs, name: str, *, shift: int = 0) -> list[Value]:
    """Each a - (b << shift), after a clock."""
    return _side_by_side(m, pairs, name, shift, None)


def totals(m: Module, groups: Sequence[Sequence[Value]], name: str) -> list[Value]:
    """The sum of each group, in a clock for each halving. Only a single group may have a length
    that is no power of two."""
    terms = [term for group in groups for term in group]
    while len(terms) > len(groups):
        of = f"{name}_of{len(terms)}"
        odd = [register(m, terms.pop(), f"{of}_last")] if len(terms) % 2 else []
        terms = sums(m, list(zip(terms[::2], terms[1::2], strict=True)), of) + odd
    return terms


def _side_by_side(m: Module, pairs: Pairs, name: str, shift: int, carry: int | None) -> list[Value]:
    """With no carry it subtracts."""
    is_signed = any(one.shape().signed for pair in pairs for one in pair)
    operands = [(a.shift_right(shift), b) for a, b in pairs]
    width = max(len(one) + (is_signed > one.shape().signed) for pair in operands for one in pair)
    operands = [(_placed(a, width, is_signed), _placed(b, width, is_signed)) for a, b in operands]

    count, found = -(-len(pairs) * (width + 1) // _PLACES), []
    each = -(-len(pairs) // count)
    for first in range(0, len(pairs), each):
        chain = _chain(m, operands[first : first + each], carry, f"{name}_chain{first // each}")
        for at, (a, _) in enumerate(pairs[first : first + each]):
            bits = Cat(a[:shift], chain.word_select(at, width + 1))
            bits = register(m, bits, f"{name}_at{first + at}")
            found.append(flip_top(bits).as_signed() if is_signed or carry is None else bits)
    return found


def _chain(m: Module, operands: Pairs, carry: int | None, name: str) -> Value:
    # Yosys cuts a chain at a place whose inputs are constants. It learns only later that this is 0.
    x, y = operands[0][0][0], operands[0][1][0]
    zero = Signal(name=f"{name}_zero")
    m.d.comb += zero.eq(x & y & (x ^ y))
    one: Any = ~zero
    left, right = {None: (one, zero), 0: (zero, zero), 1: (one, one)}[carry]
    lefts, rights = Cat(Cat(a, left) for a, _ in operands), Cat(Cat(b, right) for _, b in operands)
    chain = Signal(len(lefts), name=name)
    if carry:
        m.d.comb += chain.eq((Cat(1, lefts) + Cat(one, rights))[1:])
    else:
        m.d.comb += chain.eq(lefts - rights if carry is None else lefts + rights)
    return chain


def _placed(value: Value, width: int, is_signed: bool) -> Value:
    """In so many bits, unsigned."""
    top = value[-1] if value.shape().signed else Value.cast(0)
    bits = Cat(value, top.replicate(width - len(value)))
    return flip_top(bits) if is_signed else bits
