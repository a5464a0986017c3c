"""From what the walker found to the result port."""

from amaranth import Module, Mux
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill


class Results(wiring.Component):
    """Holds a result, from the clock after it is stored until it is taken."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "position": In(shapes.position),
                "i": In(stream.Signature(shapes.found)),
                "o": Out(stream.Signature(shapes.result)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        at, found, (across, down) = self.position, self.i.p, self._config.tile
        fields = {
            "x": at.column * across | found.x * GRAIN,
            "y": at.row * down | found.y * GRAIN,
            "w": found.w * GRAIN,
            "h": found.h * GRAIN,
            "mvx": found.verdict.vector.x,
            "mvy": found.verdict.vector.y,
            "sad": found.verdict.sad,
            "mode": found.verdict.mode,
            "intra": found.verdict.intra,
            "last": found.ends_tile & at.last_column & at.last_row,
        }
        m.d.comb += self.i.ready.eq(~self.o.valid)
        m.d.sync += self.o.valid.eq(Mux(self.o.valid, ~self.o.ready, self.i.valid))
        with m.If(~self.o.valid):
            m.d.sync += fill(self.o.p, **{name: fields[name] for name in self.o.p.shape().members})
        return m
