"""A slot: one block or part in flight, with its context and its search."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.integer.search import search_for
from mvcore_rtl.layouts import integer_of, layouts
from mvcore_rtl.pipeline import carry, delay, feed, fill, flow, pulse, register


class Slot(wiring.Component):
    """Takes the parts that bear its number, one at a time. Its search may ask for a round from the
    next clock on, and each round leaves with the part's context. The outcome is offered once the
    search and the half-pixel step are done, and the slot is free a clock after that is taken."""

    def __init__(self, config: Config, number: int) -> None:
        self._config, self._number, shapes = config, number, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(flow(shapes.part)),
                "rounds": Out(stream.Signature(shapes.round)),
                "winners": In(flow(shapes.winner)).array(config.plan.tags),
                "leaders": In(flow(shapes.leaders)),
                "o": Out(stream.Signature(shapes.outcome)),
            }
        )
        self.search = search_for(config)

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        busy = Signal()
        m.submodules.search = search = self.search
        with m.If(~busy):
            m.d.sync += busy.eq(self.i.valid & (self.i.p.slot == self._number))
            part = register(m, self.i.p, "part")
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += busy.eq(0)

        for ours, theirs in zip(self.winners, search.winners, strict=True):
            feed(m, ours, theirs)
        feed(m, self.leaders, search.leaders)
        m.d.comb += [
            search.settings.eq(self.settings),
            search.i.valid.eq(busy),
            search.i.p.eq(part),
            search.o.ready.eq(self.o.valid & self.o.ready),
            search.asks.ready.eq(self.rounds.ready),
            self.rounds.valid.eq(search.asks.valid | self.rounds.p.ends.any()),
            *carry(self.rounds.p, part),
            *carry(self.rounds.p, search.asks.p),
            *fill(self.rounds.p, slot=self._number, ends=search.o.valid),
        ]

        done, winner = search.o.valid, self.leaders.p.by_cost
        if config.fraction:
            done, winner = self._refine(m, done & self.leaders.valid)
        cut = Cat(one.p.spent for one in self.winners).any()
        m.d.comb += [self.o.valid.eq(done & self.leaders.valid), *carry(self.o.p, part)]
        m.d.comb += fill(
            self.o.p,
            slot=self._number,
            rectangle=part.site.rectangle,
            threshold=part.hints.threshold,
            leaders=self.leaders.p,
            mode=Mux(cut, len(config.plan.modes) - 1, search.o.p),
            integer=integer_of(config, winner.vector),
            integer_cost=winner.cost,
        )
        return m

    def _refine(self, m: Module, searched: Value) -> tuple[Value, Any]:
        """Ask for the half-pixel step. Gives whether that has been done, and the cost winner from
        before it."""
        config, leaders = self._config, self.leaders.p
        refining = Signal()
        centre, clocks = leaders.by_cost.vector, Latency(config).centre
        if config.metric == "variance":
            within_threshold = leaders.by_variance.cost <= self.settings.spread_threshold
            centre = centre.shape()(Mux(within_threshold, leaders.by_variance.vector, centre))
        centre = delay(m, integer_of(config, centre), clocks, "centre")

        with m.If(~refining):
            winner = register(m, leaders.by_cost, "integer_winner")
        with m.If(pulse(m, searched & ~refining, "searched", clocks) & ~refining):
            m.d.sync += refining.eq(1)
            m.d.comb += self.rounds.valid.eq(1)
        with m.If(self.search.o.valid):
            m.d.comb += fill(self.rounds.p, centre=centre, tag=0, report=1, fractional=1)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += refining.eq(0)
        return refining, winner
