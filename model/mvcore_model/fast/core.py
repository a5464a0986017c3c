"""The stages, connected. Each takes a whole frame, and hands it to the next."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.coarse import seeds_of
from mvcore_model.fast.compensate import compensate
from mvcore_model.fast.controls import controls_of
from mvcore_model.fast.decide.stage import decide
from mvcore_model.fast.fetch import pixels_of
from mvcore_model.fast.fractional.stage import refine
from mvcore_model.fast.integer.stage import IntegerStage
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.output.stage import output
from mvcore_model.fast.output.uniter import united
from mvcore_model.fast.window import window_of
from mvcore_model.spec.controls import Controls, checked
from mvcore_model.spec.order import order
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import Part, parts
from mvcore_model.spec.pixels import Pixels
from mvcore_model.spec.results import Frame, Rows, first_rows
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.timing.record import Batch, Refined, Work


class Run(NamedTuple):
    """One frame. A batch's first row has its counts, but `cycles` and `starved` are left to the
    timing."""

    rows: Rows  # in the order of the result port
    statistics: Statistics | None
    work: Work
    batches: Callable[[], Iterator[Batch]]  # searches the frame again, whenever it is called
    passes: Callable[[], Iterator[Refined]]  # and refines it again
    outcomes: Array[Outcome]  # of every search, whether or not it gave a row
    pixels: Pixels | None


class Core:
    """Like the hardware, it remembers the vectors and thresholds of the frame before."""

    def __init__(self, config: Config, covered: Sequence[Part] | None = None) -> None:
        """`covered` replaces the parts, to try another way for the SAD array to cover them."""
        self.config, self._parts = config, covered or parts(config)
        self._integer = IntegerStage(config, self._parts)

    def run(
        self, current: Frame, reference: Frame, settings: Settings, controls: Controls | None = None
    ) -> Run:
        """The frames, settings and controls must have been checked, and the size filled in."""
        size = settings.width, settings.height
        current, reference = pixels_of(self.config, current), pixels_of(self.config, reference)
        window = window_of(self.config, current, reference)
        seeds = seeds_of(self.config, window, size)
        steering = controls_of(
            self.config, checked(self.config, settings, None) if controls is None else controls
        )
        outcomes, splits, batches = self._integer.run(window, seeds, steering, settings)
        programs, passes = refine(self.config, settings, window, outcomes, splits)
        decided = decide(self.config, settings, window, outcomes, splits)
        firsts = self._batch_starts(size)
        searches = np.append(firsts[1:], len(outcomes))
        rows, statistics = output(self.config, settings, window, decided.results)
        rows, given = united(self.config, size, rows)
        work = Work(outcomes["done"].copy(), programs, decided.ends, searches, given)
        counted = first_rows(self.config, rows)
        for name in ("points", "work", "busy"):
            counts = np.add.reduceat(outcomes[name], firsts, dtype=rows.dtype[name])
            np.add.at(rows[name], counted, counts)
        if self.config.prediction and self.config.ignore_light:
            window = window_of(self.config, current, reference, plain=True)
        pixels = compensate(self.config, window, size, decided.results)
        return Run(rows, statistics, work, batches, passes, outcomes, pixels)

    def _batch_starts(self, size: tuple[int, int]) -> np.ndarray:
        """Where the outcomes of each batch of blocks begin."""
        blocks = order(self.config, size).blocks
        return (np.cumsum(blocks) - blocks) * len(self._parts)
