"""The model as an engine: the fast model's values with their clocks, for one pair after another."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.core import Core
from mvcore_model.memory import Memory, Stalls
from mvcore_model.placement import place
from mvcore_model.spec.controls import Controls, checked, stream_of
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.results import Frame, Rows, arrange, check_pair, count_cycles, first_rows
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.record import Work
from mvcore_model.timing.timeline import timeline
from mvcore_model.timing.trace import Trace
from mvcore_model.timing.world import World


class Model:
    """An engine that needs no simulator."""

    def __init__(
        self, config: Config, memory: Memory = Memory(), stalls: Stalls = Stalls()
    ) -> None:
        self.config, self.memory = config, memory
        self.statistics: Statistics | None = None
        self.prediction: Frame | None = None
        self.work: Work | None = None  # the last frame's
        self._core, self._arrivals = Core(config), stalls.arrivals
        self._stalls = stalls.pattern() if stalls.probability else World().stalls

    def match(
        self, current: Frame, reference: Frame, settings: Settings, controls: Controls | None = None
    ) -> Rows:
        """Run one frame."""
        return arrange(self.config, self.trace(current, reference, settings, controls).rows)

    def trace(
        self, current: Frame, reference: Frame, settings: Settings, controls: Controls | None = None
    ) -> Trace:
        """Run one frame, and give what the hardware must show on each of its clocks."""
        check_pair(self.config, current, reference)
        config, (height, width) = self.config, current.shape
        settings.check(config)
        settings = place(config, settings, width, height)
        controls = checked(config, settings, controls)
        run = self._core.run(current, reference, settings, controls)
        arrivals = self._arrivals(config, (width, height))
        world = World(self.memory, stalls=self._stalls, arrivals=arrivals)
        line = timeline(config, world, (width, height), run.work)
        count_cycles(config, run.rows, line.results[:, 1], line.free)
        np.add.at(run.rows["starved"], first_rows(config, run.rows), line.opens - line.free)
        self.statistics, replays = run.statistics, (run.batches, run.passes, run.pixels)
        self.prediction = run.pixels.predicted if run.pixels else None
        self.work = run.work
        words = stream_of(config, controls)
        trace = Trace(
            config, settings, words, world, run.rows, run.statistics, line, run.work, *replays
        )
        self._stalls = np.roll(self._stalls, -trace.clocks)
        return trace

    def close(self) -> None:
        """The model holds nothing but memory."""
