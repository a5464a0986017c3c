"""From sums to costs."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.jobs import Kind
from mvcore_model.latency import Latency
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, fill, flow, follow, register


def _size_bits(m: Module, value: Value, zeros: int) -> Value:
    """The bit length of |value| << zeros. Its signed Exp-Golomb code has twice as many, and one."""
    size = register(m, abs(value))
    length = Signal(range(len(size) + zeros + 1))
    for at, bit in enumerate(size):
        with m.If(bit):
            m.d.comb += length.eq(at + 1 + zeros)
    return register(m, length)


class Pricer(wiring.Component):
    """Adds the rate cost to a job's SAD, or to its bound, in `Latency.price` clocks.

    The rate is worked out from `beats`, while the job is in the window and the matcher.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "predictor": In(shapes.whole),
                "beats": In(flow(shapes.beat)),
                "bound": In(shapes.sums["sad"].shape),
                "i": In(flow(shapes.summed)),
                "o": Out(flow(shapes.priced)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config, clocks = self._config, Latency(self._config).price
        cost = self.i.p.sums.sad
        if config.eliminate == "sums":
            cost = Mux(self.i.p.kind == Kind.BOUND, self.bound, cost)
        if config.rate_cost:
            cost += self._rate(m)
        late = follow(m, self.i, clocks)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.cost.eq(delay(m, cost, clocks))]
        m.d.comb += fill(self.o.p, **{name: late.p[name] for name in late.p.shape().members})
        return m

    def _rate(self, m: Module) -> Value:
        latency, fraction = Latency(self._config), layouts(self._config).fraction
        place, to_quarters = self.beats.p.task.place, 2 - fraction
        across, down = (
            _size_bits(
                m, register(m, place[axis] - (self.predictor[axis] << fraction)), to_quarters
            )
            for axis in "xy"
        )
        half_bits = register(m, across + down + 1)
        rate = delay(m, (half_bits * self.settings.lambda_) << 1, latency.sums - 4)
        return Mux(self.i.p.fine.any(), delay(m, rate, latency.interpolate), rate)
