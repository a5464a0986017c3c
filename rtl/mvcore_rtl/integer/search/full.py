"""`full`: the best of all legal candidates."""

from amaranth import Module

from mvcore_model.search.fixed import Full as State
from mvcore_rtl.integer.search.base import IDLE, Search
from mvcore_rtl.integer.selector.expander import area_pattern


class Full(Search):
    """Full search: one round of every vector in range."""

    def describe(self, m: Module) -> None:
        area = area_pattern(self._config)
        with m.Switch(self.state):
            with m.Case(IDLE):
                if self._config.hinted:
                    self.ask(m, self.i.valid, State.HINT, 0, self.i.p.predictor, report=0)
                else:
                    self.ask(m, self.i.valid, State.AREA, area, 0)
            with m.Case(State.HINT):  # the area does not wait for its cost
                self.ask(m, 1, State.AREA, area, 0)
            with m.Case(State.AREA):  # until the winner stands
                self.finish(m, self.await_winner(m, 0))
