"""From the candidates of a square, and their sums, to its winner."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.half import refinement
from mvcore_model.spec.latency import Latency
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import carry, feed, fill, flow, follow, new_flow, pulse, register
from mvcore_rtl.variance import Variance


class Judge(wiring.Component):
    """Takes a square's `rivals`, and from the next clock on its candidates, each with its `sums`.
    A legal one is `weighed` a clock later. The winner is on `o` a clock before
    `HalfLatency.verdict`."""

    def __init__(self, config: Config) -> None:
        self._config, own = config, Layouts(config)
        super().__init__(
            {
                "rivals": In(flow(own.rivals)),
                "i": In(flow(own.candidate)),
                "sums": In(flow(layouts(config).fine.sums)),
                "weighed": Out(flow(own.weighed)),
                "o": Out(flow(own.winner)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, candidate, sums = Module(), self._config, self.i.p, self.sums.p
        m.submodules.by_cost = by_cost = Minimum(layouts(config).fine.best)
        entry, carried = Signal.like(self.weighed.p, reset_less=True, name="entry"), Signal()
        m.d.sync += [
            *carry(entry, candidate),
            *fill(entry, sums=sums, cost=sums.sad + candidate.rate),
        ]
        m.d.sync += self.weighed.valid.eq(self.i.valid & candidate.legal)
        if refinement(config).carries:
            # The whole-pixel winner takes the place before the first candidate.
            m.d.sync += carried.eq(self.rivals.valid)
            with m.If(self.rivals.valid):
                m.d.sync += self._in_halves(entry, self.rivals.p.by_cost)
        m.d.comb += [self.weighed.p.eq(entry), *carry(by_cost.i.p, entry)]
        m.d.comb += by_cost.clear.eq(self.rivals.valid)
        m.d.comb += by_cost.i.valid.eq(self.weighed.valid | carried)
        m.d.comb += self.o.p.leaders.by_cost.eq(by_cost.o.p)
        if config.by_variance:
            self._variances(m, by_cost)

        last = new_flow(m, self.i.valid & candidate.last, candidate.note, "last_candidate")
        closed = follow(m, last, "closed", 2 + Latency(config).conclude)
        m.d.comb += [self.o.valid.eq(closed.valid), self.o.p.note.eq(closed.p)]
        return m

    def _variances(self, m: Module, by_cost: Minimum) -> None:
        """That of the winner by cost, and the winner by variance."""
        fine, leaders = layouts(self._config).fine, self.o.p.leaders
        m.submodules.variance = variance = Variance(fine.best, fine.variance)
        feed(m, by_cost.i, variance.i)
        with m.If(pulse(m, by_cost.wins, "won", Latency.variance)):
            winners = register(m, variance.o.p.cost, "winners_variance")
        m.d.comb += leaders.variance.eq(winners)
        if self._config.metric == "variance":
            m.submodules.by_variance = lowest = Minimum(fine.varied)
            feed(m, variance.o, lowest.i)
            with m.If(self.rivals.valid):
                m.d.comb += lowest.i.valid.eq(1)
                m.d.comb += self._in_halves(lowest.i.p, self.rivals.p.by_variance)
            m.d.comb += [lowest.clear.eq(self.o.valid), leaders.by_variance.eq(lowest.o.p)]

    def _in_halves(self, target: Any, winner: Any) -> list[Any]:
        """Assignments that pass on a winner of the integer stage."""
        vector = {
            name: winner.vector[name].shift_left(self._config.fraction)
            for name in winner.vector.shape().members
        }
        return [*carry(target, winner, but=["vector"]), *fill(target.vector, **vector)]
