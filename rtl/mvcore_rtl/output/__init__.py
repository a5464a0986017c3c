"""The output stage: from verdicts to the result port."""

from typing import Any

from amaranth import C, Module, Mux, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect

from mvcore_model.config import Config
from mvcore_model.spec.merges import UNITS
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts, rectangle_of
from mvcore_rtl.output.marker import Marker
from mvcore_rtl.output.payloads import entries
from mvcore_rtl.output.smoother import Smoother
from mvcore_rtl.output.statistics import Statistics
from mvcore_rtl.output.uniter import Uniter
from mvcore_rtl.pipeline import carry, feed, fill, share, transfers


class Output(wiring.Component):
    """Passes each verdict through the marker, the statistics and the smoother, as far as they are
    built. A core that joins has two uniters instead. Then it holds one result, from the clock after
    it comes until it is taken. `ends` is high as the frame's last one comes."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "i": In(stream.Signature(shapes.decided)),
                "o": Out(stream.Signature(shapes.result)),
                "ends": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        parts: list[Any] = []
        totals = {}
        if config.marks:
            m.submodules.marker = marker = Marker(config)
            share(m, "settings", self.settings, marker)
            parts.append(marker)
        if config.statistics:
            m.submodules.statistics = statistics = Statistics(config)
            share(m, "begin", self.begin, statistics)
            totals = {name: statistics.totals[name] for name in layouts(config).statistics.members}
            parts.append(statistics)
        if config.smooth:
            m.submodules.smoother = smoother = Smoother(config)
            parts.append(smoother)
        for side in UNITS if config.joins else ():
            m.submodules[f"uniter{side}"] = uniter = Uniter(config, side)
            share(m, "settings", self.settings, uniter)
            parts.append(uniter)
        results = self._placed(m)
        for part in parts:
            connect(m, results, part.i)
            results = part.o
        if config.statistics:
            feed(m, transfers(m, results, "given"), statistics.given)

        last = results.p.last
        m.d.comb += results.ready.eq(~self.o.valid)
        m.d.comb += self.ends.eq(results.valid & results.ready & last)
        m.d.sync += self.o.valid.eq(Mux(self.o.valid, ~self.o.ready, results.valid))
        with m.If(~self.o.valid):
            m.d.sync += carry(self.o.p, results.p)
            m.d.sync += [self.o.p[name].eq(Mux(last, total, 0)) for name, total in totals.items()]
            if config.coded_cost:
                m.d.sync += self.o.p.ends_block.eq(self._ends_block(results.p))
        return m

    def _ends_block(self, result: Any) -> Value:
        """Whether a result holds its block's bottom right pixel."""
        if self._config.tiling.only_macroblocks:
            return C(1)
        size = self._config.block
        return ((result.x + result.w) % size == 0) & ((result.y + result.h) % size == 0)

    def _placed(self, m: Module) -> Any:
        """Each verdict, with its place in the frame."""
        placed, size = entries(self._config).create(path=("placed",)), self._config.block
        at, verdict = self.i.p.position, self.i.p.verdict
        rectangle = rectangle_of(self._config, verdict)
        fields = {
            "x": at.column * size | rectangle.x * GRAIN,
            "y": at.row * size | rectangle.y * GRAIN,
            "w": rectangle.w * GRAIN,
            "h": rectangle.h * GRAIN,
            "mvx": verdict.vector.x,
            "mvy": verdict.vector.y,
            "ends_row": at.ends_batch & at.edges.right,
            "last": at.ends_batch & at.edges.right & at.edges.bottom,
        }
        built = {name: fields[name] for name in placed.p.shape().members if name in fields}
        m.d.comb += [*carry(placed.p, verdict, but=["sad"]), placed.p.sad.eq(verdict.sad)]
        m.d.comb += fill(placed.p, **built)
        m.d.comb += [placed.valid.eq(self.i.valid), self.i.ready.eq(placed.ready)]
        return placed
