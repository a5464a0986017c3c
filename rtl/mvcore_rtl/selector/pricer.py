"""From sums to costs."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, feed, flow, follow, pulse, register


def _size_bits(m: Module, value: Value, zeros: int) -> Value:
    """The bit length of |value| << zeros. Its signed Exp-Golomb code has twice as many, and one."""
    size = register(m, abs(value))
    length = Signal(range(len(size) + zeros + 1))
    for at, bit in enumerate(size):
        with m.If(bit):
            m.d.comb += length.eq(at + 1 + zeros)
    return register(m, length)


class Pricer(wiring.Component):
    """Works out each beat's rate cost while it is in the window and the matcher, which counts the
    cost from that `offset`. Puts a bound in the place of a cost, in `Latency.price` clocks.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "predictor": In(shapes.whole),
                "beats": In(flow(shapes.beat)),
                "bound": In(shapes.sums["sad"].shape),
                "offset": Out(shapes.cost),
                "i": In(flow(shapes.priced)),
                "o": Out(flow(shapes.priced)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        feed(m, follow(m, self.i, Latency(self._config).price), self.o)
        if self._config.rate_cost:
            m.d.comb += self.offset.eq(self._offset(m))
        if self._config.eliminate == "sums":
            bound = self.bound + register(m, self.offset)
            cost = register(m, Mux(self.i.p.kind == Kind.BOUND, bound, self.i.p.cost))
            m.d.comb += self.o.p.cost.eq(cost)
        return m

    def _offset(self, m: Module) -> Value:
        """The rate, and under elimination the SAD of the earlier beats."""
        latency, fraction = Latency(self._config), self._config.fraction
        task, to_quarters = self.beats.p.task, 2 - fraction
        across, down = (
            _size_bits(
                m, register(m, task.place[axis] - (self.predictor[axis] << fraction)), to_quarters
            )
            for axis in "xy"
        )
        half_bits = register(m, across + down + 1)
        rate = delay(m, (half_bits * self.settings.lambda_) << 1, 2)
        due = latency.sums - 1
        offset = delay(m, rate + delay(m, task.base.sad, latency.rate), due - latency.rate)
        fine = pulse(m, self.beats.valid & task.fine.any(), due + latency.interpolate)
        return Mux(fine, delay(m, offset, latency.interpolate), offset)
