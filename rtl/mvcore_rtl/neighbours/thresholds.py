"""Each block's threshold for `adaptive`, from frame to frame."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.settings import MAX_THRESHOLD
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import delay, flow, pulse, register


class Thresholds(wiring.Component):
    """Gives the threshold of the tile `ahead` one clock after it `opens`. Adapts that of the tile
    at `index` to its final cost, which comes on `i`."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "opens": In(1),
                "ahead": In(shapes.position),
                "index": In(shapes.position["index"].shape),
                "i": In(flow(shapes.cost)),
                "o": Out(shapes.threshold),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, settings, threshold = Module(), self.settings, self.o
        across, down = self._config.tiles(*self._config.max_size)
        m.submodules.store = store = Memory(shape=threshold.shape(), depth=across * down, init=[])
        write, read = store.write_port(), store.read_port()
        m.d.comb += read.addr.eq(self.ahead.index)
        kept = register(m, read.data)
        with m.If(self.opens):
            m.d.sync += threshold.eq(Mux(settings.new_sequence, settings.first_threshold, kept))

        lower = register(m, threshold - settings.delta)
        higher = register(m, threshold + settings.delta)
        level = self.i.p[self._config.level_shift :]
        adapted = Signal.like(threshold, reset_less=True)
        cheap, dear = register(m, level < settings.l3), register(m, level > settings.l4)
        with m.If(cheap):
            m.d.sync += adapted.eq(Mux(lower < 0, 0, lower))
        with m.Elif(dear):
            m.d.sync += adapted.eq(Mux(higher > MAX_THRESHOLD, MAX_THRESHOLD, higher))
        with m.Else():
            m.d.sync += adapted.eq(threshold)
        m.d.comb += [
            write.en.eq(pulse(m, self.i.valid, 2)),
            write.addr.eq(delay(m, self.index, 2)),
            write.data.eq(adapted),
        ]
        return m
