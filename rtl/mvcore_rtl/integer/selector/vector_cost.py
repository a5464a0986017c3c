"""From sums to costs."""

from amaranth import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, feed, flow, follow, register
from mvcore_rtl.rate import lambda_of, rate_of


class VectorCost(wiring.Component):
    """Works out each beat's rate cost while it is in the window and the SAD array, which counts the
    cost from `offsets`. Puts a bound in the place of a cost, in `Latency.bound` clocks.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "beats": In(flow(shapes.beat)),
                "offsets": Out(flow(shapes.cost)),
                "bounds": In(flow(shapes.sad)),
                "i": In(flow(shapes.scored)),
                "o": Out(flow(shapes.scored)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        feed(m, follow(m, self.i, "job", Latency(self._config).bound), self.o)
        m.d.comb += self.offsets.valid.eq(1)
        if self._config.rate_cost:
            m.d.comb += self.offsets.p.eq(self._offset(m))
        if self._config.eliminate == "sums":
            bound = self.bounds.p + register(m, self.offsets.p, "bounds_offset")
            cost = Mux(self.bounds.valid, bound, self.i.p.cost)
            m.d.comb += self.o.p.cost.eq(register(m, cost, "cost"))
        return m

    def _offset(self, m: Module) -> Value:
        """The rate, and under elimination the SAD of the earlier beats."""
        latency, task = Latency(self._config), self.beats.p.task
        rate = rate_of(m, task.vector, task.predictor, 0, lambda_of(m, self.settings, task))
        earlier = delay(m, task.base.sad, latency.rate, "earlier_sad")
        return delay(m, rate + earlier, latency.sums - 1 - latency.rate, "offset")
