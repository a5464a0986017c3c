"""The clocks on which each stage is busy, over a clip."""

from collections import Counter

from mvcore.runs.design import Design
from mvcore.runs.field import Pair
from mvcore_model.engine import Model
from mvcore_model.timing.busy import busy_clocks


class Busy:
    """Its `add` is a sink. The clocks are the timing model's with either engine, so the model runs
    beside an engine that keeps no record of its work."""

    def __init__(self, design: Design) -> None:
        self.clocks = Counter[str]()
        self._design, self._model = design, Model(design.config, design.memory)

    def add(self, pair: Pair) -> None:
        design = self._design
        work = pair.work or self._model.trace(pair.current, pair.reference, design.settings).work
        self.clocks.update(busy_clocks(design.config, design.memory, pair.field.size, work))
