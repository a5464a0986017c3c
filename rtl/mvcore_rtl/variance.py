"""The variance of a job's differences, from their sum and the sum of their squares."""

from amaranth import Module, Shape
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import PIXELS
from mvcore_rtl.pipeline import carry, flow, follow, register


class Variance(wiring.Component):
    """Passes each job on after `Latency.variance` clocks. Its cost is then 256 × its variance."""

    def __init__(self, scored: StructLayout, variance: Shape) -> None:
        varied = StructLayout({**scored.members, "cost": variance})
        super().__init__({"i": In(flow(scored)), "o": Out(flow(varied))})

    def elaborate(self, platform: object) -> Module:
        m, total = Module(), self.i.p.sums.total
        mean_part = register(m, (total * total).as_unsigned() // PIXELS, "mean_part")
        middle = follow(m, self.i, "squaring")
        variance = (middle.p.sums.squares - mean_part)[: len(self.o.p.cost)]
        late = follow(m, middle, "job", Latency.variance - 1)
        m.d.comb += [self.o.valid.eq(late.valid), *carry(self.o.p, late.p, but=["cost"])]
        m.d.comb += self.o.p.cost.eq(register(m, variance, "variance"))
        return m
