"""The stages, connected. Each takes a whole frame, and hands it to the next."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mvcore_model.fast.decide.stage import decide
from mvcore_model.fast.integer.stage import IntegerStage
from mvcore_model.fast.output import output
from mvcore_model.fast.window import window_of
from mvcore_model.spec.config import Config
from mvcore_model.spec.parts import parts
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.record import Batch, Work


class Run(NamedTuple):
    """One frame. Of the rows' counts, `cycles` and `starved` are left to the timing."""

    rows: Rows  # in the order of the result port
    work: Work
    batches: Callable[[], Iterator[Batch]]  # searches the frame again, whenever it is called


class Core:
    """Like the hardware, it remembers the vectors and thresholds of the frame before."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._integer = IntegerStage(config, parts(config))

    def run(self, current: Frame, reference: Frame, settings: Settings) -> Run:
        """The frames and the settings must have been checked, and the size filled in."""
        window = window_of(self.config, current, reference)
        outcomes, batches = self._integer.run(window, settings)
        chosen = decide(self.config, settings, window, outcomes)
        return Run(*output(self.config, outcomes, chosen), batches)
