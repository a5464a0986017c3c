"""The decision: the SAD or the variance vector, and intra or inter."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import INTER_FLOOR, Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import PIXELS, layouts
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import fill, flow, follow, register


def _give(verdict: Any, winner: Any) -> list[Any]:
    return [
        *fill(verdict.vector, x=winner.place.x, y=winner.place.y),
        verdict.sad.eq(winner.sums.sad),
    ]


class Decision(wiring.Component):
    """Follows the selector's costs and its cost winner. `o`, but for its mode, is right
    `Latency.decide` clocks after the search is done."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "launch": In(1),
                "priced": In(flow(shapes.priced)),
                "cheapest": In(ArrayLayout(shapes.best, config.overlap)),
                "o": Out(ArrayLayout(shapes.verdict, config.overlap)),
                "spread": Out(shapes.spread),  # of each job, `Latency.spread` clocks after its cost
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        config, shapes = self._config, layouts(self._config)
        if not config.moments:
            for verdict, winner in zip(self.o, self.cheapest, strict=True):
                m.d.comb += _give(verdict, winner)
            return m

        m.d.comb += self.spread.eq(self._spread(m, self.priced.p.sums))
        late = follow(m, self.priced, Latency.spread)
        entry = StructLayout({"place": shapes.place, "cost": shapes.spread, "sums": shapes.sums})
        chosen = Signal(entry, reset_less=True)
        (winner,), (verdict,) = self.cheapest, self.o
        m.d.sync += fill(
            chosen, place=winner.place, cost=self._spread(m, winner.sums), sums=winner.sums
        )

        if config.metric == "variance":
            m.submodules.evenest = evenest = Minimum(entry)
            m.d.comb += evenest.clear.eq(self.launch)
            m.d.comb += evenest.i.valid.eq(late.valid & (late.p.kind == Kind.MATCH))
            m.d.comb += fill(evenest.i.p, place=late.p.place, cost=self.spread, sums=late.p.sums)
            with m.If(evenest.o.cost <= self.settings.spread_threshold):
                m.d.sync += chosen.eq(evenest.o)

        own = Signal(shapes.spread, reset_less=True)
        with m.If(late.valid & (late.p.kind == Kind.LOAD)):
            m.d.sync += own.eq(self.spread)
        error, to_beat = chosen.sums.squares, own
        if config.decision == "variance":
            error, to_beat = chosen.cost, register(m, own - self.settings.intra_bias)
        intra = register(m, (error > to_beat) & (error >= INTER_FLOOR))
        m.d.comb += [*_give(verdict, chosen), verdict.intra.eq(intra)]
        return m

    def _spread(self, m: Module, sums: Any) -> Value:
        """256 times the variance, after `Latency.spread` clocks."""
        mean_part = register(m, (sums.total * sums.total).as_unsigned() // PIXELS)
        return register(m, (register(m, sums.squares) - mean_part)[: len(self.spread)])
