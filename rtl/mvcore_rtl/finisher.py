"""From the end of a search to its outcome."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts, whole_of
from mvcore_rtl.pipeline import fill


class Finisher(wiring.Component):
    """Passes a search's rounds on, adds the half-pixel step when it is `done`, and gives the
    outcome once the decision has caught up."""

    def __init__(self, config: Config) -> None:
        self._config, shapes, count = config, layouts(config), config.overlap
        super().__init__(
            {
                "i": In(stream.Signature(shapes.round)),
                "o": Out(stream.Signature(shapes.round)),
                "done": In(count),
                "land": In(1),
                "mode": In(shapes.mode),
                "standings": In(ArrayLayout(shapes.standing, config.tags)),
                "cheapest": In(ArrayLayout(shapes.best, count)),
                "verdicts": In(ArrayLayout(shapes.verdict, count)),
                "outcomes": Out(ArrayLayout(shapes.outcome, count)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        connect(m, flipped(self.i), flipped(self.o))
        config = self._config
        cut = Cat(tag.spent for tag in self.standings).any()
        for block, outcome in enumerate(self.outcomes):
            done, whole = self._stood(m, self.done[block]), self.cheapest[block]
            if config.fraction:
                done, whole = self._refine(m, done)
            m.d.comb += fill(
                outcome, done=done, cost=self.cheapest[block].cost, whole_cost=whole.cost
            )
            m.d.comb += outcome.whole.eq(whole_of(config, whole.place))
            m.d.comb += outcome.verdict.eq(self.verdicts[block])
            m.d.comb += outcome.verdict.mode.eq(Mux(cut, len(config.plan.modes) - 1, self.mode))
        return m

    def _refine(self, m: Module, decided: Value) -> tuple[Value, Any]:
        """Gives when the step is over, and the cost winner from before it."""
        asked, centre = Signal(), self.verdicts[0].vector
        whole = Signal.like(self.cheapest[0], reset_less=True)
        with m.If(decided & ~asked):
            m.d.sync += [asked.eq(1), whole.eq(self.cheapest[0])]
            m.d.comb += [self.o.valid.eq(1), *fill(self.o.p, tag=0, report=1, fine=1)]
            m.d.comb += self.o.p.centre.eq(whole_of(self._config, centre))
        with m.If(self.land):
            m.d.sync += asked.eq(0)
        return self._stood(m, asked & self.standings[0].settled, 1), whole

    def _stood(self, m: Module, condition: Value, more: int = 0) -> Value:
        """Whether something has held for as long as the decision takes, and still does."""
        history = Signal(Latency(self._config).decide + more)
        m.d.sync += history.eq(Mux(condition, Cat(1, history), 0))
        return condition & history[-1:].all()
