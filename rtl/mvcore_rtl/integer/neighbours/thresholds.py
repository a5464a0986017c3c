"""Each block's threshold for `adaptive`, from frame to frame."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib.data import ArrayLayout
from amaranth.lib.memory import Memory

from mvcore_model.config import Config
from mvcore_model.spec.settings import MAX_THRESHOLD
from mvcore_rtl.integer.neighbours.store import Store
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, pulse, register


class Thresholds(Store):
    """A block's threshold travels with it, and is stored again, adapted to its final cost."""

    def __init__(self, config: Config) -> None:
        super().__init__(config, layouts(config).threshold)

    def elaborate(self, platform: object) -> Module:
        m, config, settings = Module(), self._config, self.settings
        across, down = config.batches(*config.max_size)
        word = ArrayLayout(self.o.shape(), config.overlap)
        m.submodules.store = store = Memory(shape=word, depth=across * down, init=[])
        write, read = store.write_port(granularity=1), store.read_port()

        kept = delay(m, read.data, 2, "kept")[self.i.p.slot]
        threshold = Mux(settings.new_sequence, settings.first_threshold, kept)
        slots = Mux(self.outcomes.valid, 1 << self.outcomes.p.slot, 0)
        m.d.comb += [
            read.addr.eq(self.batches.p.upcoming),
            self.o.eq(register(m, threshold, "threshold")),
            write.en.eq(pulse(m, slots, "learning", 2)),
            write.addr.eq(self.batches.p.at_work),
            write.data.eq(self._adapt(m).replicate(config.overlap)),
        ]
        return m

    def _adapt(self, m: Module) -> Value:
        """After two clocks: lower for a cheap block, and higher for a dear one."""
        settings, threshold = self.settings, self.outcomes.p.threshold
        lower = register(m, threshold - settings.delta, "lower")
        higher = register(m, threshold + settings.delta, "higher")
        cost = self.outcomes.p.leaders.by_cost.cost[self._config.threshold_shift :]
        cheap = register(m, cost < settings.l3, "cheap")
        dear = register(m, cost > settings.l4, "dear")
        adapted = Signal.like(threshold, reset_less=True)
        m.d.sync += adapted.eq(delay(m, threshold, 1, "unchanged"))
        with m.If(cheap):
            m.d.sync += adapted.eq(Mux(lower < 0, 0, lower))
        with m.Elif(dear):
            m.d.sync += adapted.eq(Mux(higher > MAX_THRESHOLD, MAX_THRESHOLD, higher))
        return adapted
