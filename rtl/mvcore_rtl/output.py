"""The output stage: from verdicts to the result port."""

from amaranth import Module, Mux
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts, rectangle_of
from mvcore_rtl.pipeline import fill


class Output(wiring.Component):
    """Holds one result, from the clock after it comes until it is taken. `ends` is high as the
    frame's last one comes."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "i": In(stream.Signature(shapes.decided)),
                "o": Out(stream.Signature(shapes.result)),
                "ends": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, size = Module(), self._config.block
        at, verdict = self.i.p.position, self.i.p.verdict
        rectangle = rectangle_of(self._config, verdict)
        fields = {
            "x": at.column * size | rectangle.x * GRAIN,
            "y": at.row * size | rectangle.y * GRAIN,
            "w": rectangle.w * GRAIN,
            "h": rectangle.h * GRAIN,
            "mvx": verdict.vector.x,
            "mvy": verdict.vector.y,
            "sad": verdict.sad,
            "mode": verdict.mode,
            "intra": verdict.intra,
            "last": at.ends_batch & at.edges.right & at.edges.bottom,
        }
        m.d.comb += self.i.ready.eq(~self.o.valid)
        m.d.comb += self.ends.eq(self.i.valid & self.i.ready & fields["last"])
        m.d.sync += self.o.valid.eq(Mux(self.o.valid, ~self.o.ready, self.i.valid))
        with m.If(~self.o.valid):
            m.d.sync += fill(self.o.p, **{name: fields[name] for name in self.o.p.shape().members})
        return m
