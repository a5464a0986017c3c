"""A slot: one block or part in flight, with its context and its search."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.search.plan import LONE
from mvcore_rtl.integer.search import search_for
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, feed, fill, flow, register


class Slot(wiring.Component):
    """Takes the parts that bear its number, one at a time. Its search may ask for a round from the
    next clock on, and each round leaves with the part's context. The outcome is offered once the
    search is done, and the slot is free a clock after that is taken."""

    def __init__(self, config: Config, number: int) -> None:
        self._config, self._number, shapes = config, number, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(flow(shapes.part)),
                "rounds": Out(stream.Signature(shapes.round)),
                "winners": In(flow(shapes.winner)).array(config.plan.tags),
                "leaders": In(flow(shapes.leaders)),
                "searching": Out(1),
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

        if config.controls:
            self._try_hint(m, busy, part)

        m.d.comb += self.searching.eq(busy & ~self.o.valid)
        cut = Cat(one.p.spent for one in self.winners).any()
        m.d.comb += [self.o.valid.eq(search.o.valid & self.leaders.valid), *carry(self.o.p, part)]
        m.d.comb += fill(
            self.o.p,
            slot=self._number,
            rectangle=part.site.rectangle,
            threshold=part.hints.threshold,
            leaders=self.leaders.p,
            mode=Mux(cut, len(config.plan.modes) - 1, search.o.p),
        )
        if config.fraction or config.prediction:
            m.d.comb += self.o.p.corner.eq(part.site.corners[0])
        return m

    def _try_hint(self, m: Module, busy: Signal, part: Any) -> None:
        """A hint is a round of its own, before the search starts. Nothing waits for its cost."""
        due = Signal(name="hint_is_due")
        m.d.sync += due.eq(
            Mux(busy, due & ~self.rounds.ready, self.i.p.control.hint.as_value().any())
        )
        with m.If(due):
            lone = self._config.plan.patterns.index(LONE)
            m.d.comb += [self.search.i.valid.eq(0), self.rounds.valid.eq(busy)]
            m.d.comb += fill(self.rounds.p, centre=part.control.hint, pattern=lone, tag=0, report=0)
