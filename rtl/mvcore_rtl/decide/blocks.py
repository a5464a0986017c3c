"""The verdict on a block that is not cut: the SAD or the variance vector, and intra or inter."""

from amaranth import Module, Signal

from mvcore_model.config import INTER_FLOOR
from mvcore_model.spec.latency import Latency
from mvcore_rtl.decide.base import Decide, choose
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, pulse, register


class ByCost(Decide):
    """With nothing to decide, the stage is a wire."""

    def elaborate(self, platform: object) -> Module:
        m, outcome = Module(), self.i.p
        m.d.comb += [self.o.valid.eq(self.i.valid), self.i.ready.eq(self.o.ready)]
        m.d.comb += self.o.p.position.eq(outcome.position)
        m.d.comb += choose(self.o.p.verdict, outcome, outcome.leaders.by_cost)
        return m


class ByMoments(Decide):
    """Picks the vector on the first clock, and the error that intra must beat on the second."""

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        full = Signal()
        m.d.comb += self.i.ready.eq(~full)
        with m.If(~full):
            m.d.sync += full.eq(self.i.valid)
            outcome = register(m, self.i.p, "outcome")
        with m.If(pulse(m, self.i.valid & ~full, "taken", Latency(config).decide() - 1)):
            m.d.sync += self.o.valid.eq(1)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [self.o.valid.eq(0), full.eq(0)]

        leaders = outcome.leaders
        chosen = Signal(layouts(config).fine.varied, reset_less=True)
        winner = leaders.by_cost
        m.d.sync += fill(chosen, vector=winner.vector, sums=winner.sums, cost=leaders.variance)
        if config.metric == "variance":
            with m.If(~full):
                even = self.i.p.leaders.by_variance.cost <= self.settings.spread_threshold
                within_threshold = register(m, even, "within_threshold")
            with m.If(within_threshold):
                m.d.sync += chosen.eq(leaders.by_variance)

        error, to_beat = chosen.sums.squares, leaders.own_variance
        if config.decision == "variance":
            error, to_beat = chosen.cost, register(m, to_beat - self.settings.intra_bias, "to_beat")
        m.d.comb += self.o.p.position.eq(outcome.position)
        m.d.comb += choose(self.o.p.verdict, outcome, chosen)
        m.d.comb += self.o.p.verdict.intra.eq((error > to_beat) & (error >= INTER_FLOOR))
        return m
