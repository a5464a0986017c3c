"""The best candidate of each tag, and of each block."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_rtl.layouts import layouts, whole_of
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import fill, flow


class Standings(wiring.Component):
    """Follows each completed candidate by one clock. `clear` starts a search."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "clear": In(1),
                "asked": In(flow(shapes.round)),
                "priced": In(flow(shapes.priced)),
                "closed": In(flow(shapes.note)),
                "bests": Out(ArrayLayout(shapes.best, config.tags)),
                "o": Out(ArrayLayout(shapes.standing, config.tags)),
                "cheapest": Out(ArrayLayout(shapes.best, config.overlap)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        note = self.priced.p.note
        for tag, (best, standing) in enumerate(zip(self.bests, self.o, strict=True)):
            wins = self._keep(m, f"tag{tag}", note.tag == tag, best)
            settled, spent = Signal(init=1), Signal.like(standing.spent)
            label = Signal.like(standing.label)
            with m.If(wins):
                m.d.sync += label.eq(note.label)
            with m.If(self.asked.valid & (self.asked.p.tag == tag)):
                m.d.sync += [settled.eq(~self.asked.p.report), label.eq(0)]
            with m.If(self.closed.valid & (self.closed.p.tag == tag)):
                m.d.sync += [settled.eq(1), spent.eq(self.closed.p.spent)]
            with m.If(self.clear):
                m.d.sync += spent.eq(0)
            m.d.comb += fill(
                standing,
                settled=settled,
                found=best.found,
                vector=whole_of(self._config, best.place),
                cost=best.cost,
                label=label,
                spent=spent,
            )

        if self._config.plan.tags == 1:
            m.d.comb += self.cheapest.eq(self.bests)
        else:
            self._keep(m, "all", 1, self.cheapest[0])
        return m

    def _keep(self, m: Module, name: str, ours: Any, best: Any) -> Signal:
        """Keep the best of some candidates, and tell when a new one wins."""
        priced, fields = self.priced.p, ("place", "cost", "sums")
        m.submodules[name] = minimum = Minimum(
            StructLayout({field: priced[field].shape() for field in fields})
        )
        complete = self.priced.valid & (priced.kind == Kind.MATCH) & ~priced.note.partial.any()
        m.d.comb += [minimum.clear.eq(self.clear), minimum.i.valid.eq(complete & ours)]
        m.d.comb += fill(minimum.i.p, **{field: priced[field] for field in fields})
        m.d.comb += fill(best, found=minimum.found, **{field: minimum.o[field] for field in fields})
        return minimum.wins
