"""The engine that runs any search that is a table."""

from typing import Any

from amaranth import Module, Signal

from mvcore_model.spec.search.table import BEST, KEPT, ORIGIN, PREDICTOR
from mvcore_rtl.integer.search.base import IDLE, Search


class TableEngine(Search):
    """State n is row n of the table. The winner's label picks the row that follows."""

    def describe(self, m: Module) -> None:
        part, winner = self.i.p, self.winners[0].p
        kept = Signal.like(winner.vector, reset_less=True)
        with m.If(self.asks.valid & self.asks.ready):
            m.d.sync += kept.eq(self.asks.p.centre)
        self._centres = {BEST: winner.vector, ORIGIN: 0, KEPT: kept, PREDICTOR: part.predictor}
        self._centres |= {name: part.hints[name] for name in self._config.plan.neighbours}
        with m.Switch(self.state):
            with m.Case(IDLE):
                self._enter(m, self.i.valid, 1)
            for state, row in enumerate(self._config.plan.rows, start=1):
                with m.Case(state):
                    if not row.wait:
                        self._enter(m, 1, row.following[0])
                        continue
                    stands = self.await_winner(m, 0)
                    with m.Switch(winner.label):
                        for label, following in enumerate(row.following):
                            with m.Case(label):
                                self._enter(m, stands, following)
                    if row.limit >= 0:
                        with m.If(self.scaled(winner.cost) <= row.limit):
                            self._enter(m, stands, row.cheap)

    def _enter(self, m: Module, when: Any, state: int) -> None:
        plan = self._config.plan
        if state == plan.done:
            m.d.comb += self.asks.valid.eq(0)
            self.finish(m, when)
            return
        row = plan.rows[state - 1]
        self.ask(m, when, state, row.pattern, self._centres[row.around], report=row.wait)
        radius = plan.patterns[row.pattern][0].radius
        if self._config.adaptive_range and radius:
            # A step that lies wholly beyond the range cannot move the best, and is passed over.
            with m.If(self.i.p.limits.radius < radius):
                self._enter(m, when, row.following[0])
