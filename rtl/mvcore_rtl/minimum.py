"""Comparisons: the one order, and the median."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_rtl.pipeline import flip_top, flow, register


def _key(entry: Any) -> Value:
    """The one order, as an unsigned number: cost, then |x| + |y|, then y, then x."""
    vector = entry.vector
    return Cat(flip_top(vector.x), flip_top(vector.y), vector.distance, entry.cost)


def precedes(challenger: Any, best: Any, found: Value) -> Value:
    """Whether one thing with a `cost` and a `vector` comes before another, if there is another."""
    return ~found | (_key(challenger) < _key(best))


class Minimum(wiring.Component):
    """Keeps the first, in the one order, of all that came since `clear`.

    Takes an entry, which has a `cost` and a `vector`, on every clock; `o` follows one clock later.
    """

    def __init__(self, entry: StructLayout) -> None:
        super().__init__(
            {"clear": In(1), "i": In(flow(entry)), "wins": Out(1), "o": Out(flow(entry))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        best = Signal.like(self.o.p, reset_less=True)
        m.d.comb += self.wins.eq(self.i.valid & precedes(self.i.p, best, self.o.valid))
        m.d.comb += self.o.p.eq(best)
        m.d.sync += self.o.valid.eq(~self.clear & (self.o.valid | self.i.valid))
        with m.If(self.wins):
            m.d.sync += best.eq(self.i.p)
        return m


def median(m: Module, early: list[Value], late: list[Value], axis: str) -> Value:
    """The middle one of three values, which are compared a clock before they are picked."""
    pairs = {"ab": (0, 1), "bc": (1, 2), "ac": (0, 2)}
    ab, bc, ac = (register(m, early[i] < early[j], f"{axis}_{of}") for of, (i, j) in pairs.items())
    a, b, c = late
    return Mux(ab == bc, b, Mux(ab == ac, c, a))
