"""The vectors and the costs of the blocks around a block."""

from typing import Any

from amaranth import Mux, Value

from mvcore_model.config import Config
from mvcore_model.search.table import MAX_LIMIT
from mvcore_rtl.integer.neighbours.around import Around
from mvcore_rtl.layouts import layouts, unranked


class Vectors(Around):
    """A neighbour that is not done gives its vector of the frame before, and a missing one (0, 0).
    The vectors are the integer stage's own."""

    def __init__(self, config: Config) -> None:
        super().__init__(config, config.neighbours, layouts(config).vector)

    def learned(self, best: Any) -> Value:
        return unranked(best.vector)


class Costs(Around):
    """The neighbours' final costs, inverted, so that a missing one is as dear as can be."""

    def __init__(self, config: Config) -> None:
        super().__init__(config, config.plan.costs, range(MAX_LIMIT + 1))

    def learned(self, best: Any) -> Value:
        cost = best.cost[self._config.threshold_shift :]
        return ~Mux(cost > MAX_LIMIT, MAX_LIMIT, cost)
