"""From sums to costs."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import QUARTER_BITS, Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, feed, flow, follow, pulse, register


def _size_bits(m: Module, value: Value, zeros: int, name: str) -> Value:
    """The bit length of |value| << zeros. Its signed Exp-Golomb code has twice as many, and one."""
    size = register(m, abs(value), f"{name}_size")
    length = Signal(range(len(size) + zeros + 1))
    for at, bit in enumerate(size):
        with m.If(bit):
            m.d.comb += length.eq(at + 1 + zeros)
    return register(m, length, f"{name}_bits")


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
        latency, fraction, task = Latency(self._config), self._config.fraction, self.beats.p.task
        lengths = []
        for axis in "xy":
            mvd = register(m, task.vector[axis] - (task.predictor[axis] << fraction), f"mvd_{axis}")
            lengths.append(_size_bits(m, mvd, QUARTER_BITS - fraction, f"mvd_{axis}"))
        half_bits = register(m, sum(lengths) + 1, "half_bits")
        rate = delay(m, (half_bits * self.settings.lambda_) << 1, 2, "rate")
        due, earlier = latency.sums - 1, delay(m, task.base.sad, latency.rate, "earlier_sad")
        offset = delay(m, rate + earlier, due - latency.rate, "offset")
        filtered = self.beats.valid & task.fractional.any()
        filtered = pulse(m, filtered, "filtered", due + latency.interpolate)
        return Mux(filtered, delay(m, offset, latency.interpolate, "filtered_offset"), offset)
