"""The engine that runs any search that is a table."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from mvcore_model.search.plan import Row
from mvcore_model.search.table import BEST, KEPT, LINE, ORIGIN, PREDICTOR
from mvcore_rtl.integer.search.base import IDLE, Search
from mvcore_rtl.integer.search.limits import value_of
from mvcore_rtl.layouts import limits_of, unranked


class TableEngine(Search):
    """Runs a search that is a table of steps.

    State n is row n of the table. The label of the best so far picks the row that follows.
    """

    def describe(self, m: Module) -> None:
        plan, part, best = self._config.plan, self.i.p, self.leaders.p.by_cost
        kept = Signal.like(self.asks.p.centre, reset_less=True)
        with m.If(self.asks.valid & self.asks.ready):
            m.d.sync += kept.eq(self.asks.p.centre)
        self._centres = {
            BEST: unranked(best.vector),
            ORIGIN: 0,
            KEPT: kept,
            PREDICTOR: part.predictor,
        }
        self._centres |= {name: part.hints[name] for name in (*plan.neighbours, *plan.seeds)}
        limits = {
            limit: value_of(m, limit, self.settings, part.hints.costs, f"limit{number}")
            for number, limit in enumerate(plan.limits)
        }
        with m.Switch(self.state):
            with m.Case(IDLE):
                self._enter(m, self.i.valid, 1)
            for state, row in enumerate(plan.rows, start=1):
                with m.Case(state):
                    if not row.wait:
                        self._enter(m, 1, row.following[0])
                        continue
                    stands = self.await_winner(m, row.tag)
                    with m.Switch(self.winners[row.tag].p.label):
                        for label, following in enumerate(row.following):
                            with m.Case(label):
                                self._enter(m, stands, following)
                    if row.limit:
                        with m.If(self.scaled(best.cost) <= limits[row.limit]):
                            if row.cheap < plan.done <= max(row.following):
                                # The search must not end while it waits to ask for `cheap`.
                                m.d.sync += self.state.eq(state)
                            self._enter(m, stands, row.cheap)

    def _centre(self, row: Row) -> Any:
        if row.around == LINE:
            line = self.winners[row.tag].p
            return Mux(line.found, line.vector, 0)
        centre = self._centres[row.around]
        return Mux(self._is_legal(centre), centre, 0) if row.guarded else centre

    def _is_legal(self, vector: Any) -> Value:
        limits = limits_of(self._config, self.i.p)
        within = ((limits.low[a] <= vector[a]) & (vector[a] <= limits.high[a]) for a in "xy")
        return Cat(within).all()

    def _enter(self, m: Module, when: Any, state: int) -> None:
        plan = self._config.plan
        if state >= plan.done:
            if plan.exits:
                m.d.sync += self.o.p.eq(state - plan.done)
            m.d.comb += self.asks.valid.eq(0)
            self.finish(m, when)
            return
        row = plan.rows[state - 1]
        self.ask(m, when, state, row.pattern, self._centre(row), report=row.wait, tag=row.tag)
        radius = plan.patterns[row.pattern][0].radius
        if self._config.adaptive_range and radius:
            # A step that lies wholly beyond the range cannot move the best, and is passed over.
            with m.If(self.i.p.limits.radius < radius):
                self._enter(m, when, row.following[0])
