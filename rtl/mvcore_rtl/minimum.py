"""The one order, in hardware."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_rtl.layouts import key
from mvcore_rtl.pipeline import flow


def beats(challenger: Any, best: Any, found: Any) -> Any:
    """Whether one thing with a `cost` and a `place` comes before another, if there is another."""
    return ~found | (key(challenger.cost, challenger.place) < key(best.cost, best.place))


class Minimum(wiring.Component):
    """Keeps the first, in the one order, of all that came since `clear`.

    Takes an entry, which has a `cost` and a `place`, on every clock; `o` follows one clock later.
    """

    def __init__(self, entry: StructLayout) -> None:
        super().__init__(
            {"clear": In(1), "i": In(flow(entry)), "wins": Out(1), "found": Out(1), "o": Out(entry)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        best = Signal.like(self.o, reset_less=True)
        m.d.comb += [
            self.wins.eq(self.i.valid & beats(self.i.p, best, self.found)),
            self.o.eq(best),
        ]
        m.d.sync += self.found.eq(~self.clear & (self.found | self.i.valid))
        with m.If(self.wins):
            m.d.sync += best.eq(self.i.p)
        return m
