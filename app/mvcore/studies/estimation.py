"""Frames in, vector fields out."""

import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Literal

import numpy as np

from mvcore.runs.activity import Activity
from mvcore.runs.design import Design
from mvcore.runs.field import Field, cell_of
from mvcore.runs.summary import Summary
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.memory import Memory
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.frames import check_sizes, luma, pairs
from mvcore_model.spec.presets import Core, preset_of
from mvcore_model.spec.results import Engine, Frame
from mvcore_model.spec.samples import format_of
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK
from mvcore_model.values import plain

if TYPE_CHECKING:
    from mvcore_model.timing.record import Work

EngineName = Literal["model", "rtl"]


def engine_for(engine: EngineName | None, activity: bool) -> EngineName:
    """The engine that is asked for, or else the quickest that will do."""
    if activity and engine == "model":
        raise InputError("activity is counted on the Verilog: it needs the engine rtl, not model")
    return ("rtl" if activity else "model") if engine is None else engine


class Estimator(AbstractContextManager["Estimator"]):
    """One core. Like the hardware, it carries vectors and thresholds from each pair to the next.

    `engine` is "model", or "rtl" for the Verilog under Verilator; both give the same rows.
    `settings` may be replaced between pairs. `notify` is told of slow steps, such as a build.
    With `activity`, the simulator counts what switches. Calls from several threads take turns.
    """

    def __init__(
        self,
        config: Core = None,
        settings: Settings | None = None,
        engine: EngineName = "model",
        *,
        memory: Memory = Memory(),
        notify: Callable[[str], None] | None = None,
        activity: bool = False,
    ) -> None:
        chosen = preset_of(config, settings)
        self.config, self.settings = chosen.config, chosen.settings
        self._engine = _start(engine_for(engine, activity), self.config, memory, notify, activity)
        self._frame = 0
        self._turn = threading.Lock()

    def pair(
        self,
        current: Frame,
        reference: Frame,
        *,
        frame: int | None = None,
        new_sequence: bool = False,
        controls: Controls | None = None,
    ) -> Field:
        """Match `current` against any `reference`, such as an encoder's reconstruction.

        `frame` numbers the result; without it pairs count on from 1. `new_sequence` forgets the
        pairs before, as after a cut. `controls` are as `neutral_controls` makes them, for a core
        that has the option.
        """
        from mvcore_model.fast.fetch import pixels_of
        from mvcore_model.fast.prediction import predict, psnr

        with self._turn:
            self._frame = self._frame + 1 if frame is None else plain(frame)
            stored = format_of(self.config)
            current, reference = luma(current, stored), luma(reference, stored)
            check_sizes(self._frame, current, reference)
            height, width = current.shape
            self.config.check_size(width, height)
            self.settings.check(self.config)
            settings = replace(self.settings, new_sequence=1) if new_sequence else self.settings
            rows = self._engine.match(current, reference, settings, controls)
            current, reference = pixels_of(self.config, current), pixels_of(self.config, reference)
            quality = psnr(current, predict(self.config, reference, rows))
            modes, cell = self.config.plan.modes, cell_of(self.config.tiling)
            statistics, pixels = self._engine.statistics, self._engine.prediction
            pixels = None if pixels is None else pixels[:height, :width]
            size = width, height
            return Field(self._frame, size, quality, rows, modes, cell, statistics, pixels)

    @property
    def work(self) -> "Work | None":
        """The record of the last pair, if the engine is the model."""
        return getattr(self._engine, "work", None)

    @property
    def activity(self) -> Activity:
        """The counts of the last pair, if they were asked for."""
        return Counter(getattr(self._engine, "activity", ()))

    def close(self) -> None:
        """Stop the simulator, if there is one."""
        with self._turn:
            self._engine.close()

    def __exit__(self, *_: object) -> None:
        self.close()


def estimate(
    frames: Iterable[Frame],
    config: Core = None,
    settings: Settings | None = None,
    engine: EngineName = "model",
    *,
    memory: Memory = Memory(),
    start: int = 0,
    distance: int = 1,
    forward: bool = False,
    notify: Callable[[str], None] = warnings.warn,
) -> Iterator[Field]:
    """Yield a field for each frame that has a reference: the frame `distance` before it or, with
    `forward`, after it.

    Frames are uint8 arrays of shape (height, width), or the uint16 words of the core's
    `sample_format`. They are numbered from `start`, and none is held for longer than it is needed.
    After the last, `notify` is told if the range seems too small.
    """
    design = Design.of(config, settings)
    taken = pairs(frames, start, distance, forward, format_of(design.config))
    first = next(taken)
    height, width = first[1].shape
    config = design.fitted((width, height)).config
    summary = Summary(config)
    with Estimator(config, design.settings, engine, memory=memory) as estimator:
        for number, current, reference in chain([first], taken):
            summary.add(field := estimator.pair(current, reference, frame=number))
            yield field
    for note in summary.notes():
        notify(note)


def compile_model() -> None:
    """Compile it now, so that the workers of a pool do not each do so."""
    blank = np.zeros((BLOCK, BLOCK), np.uint8)
    Estimator().pair(blank, blank)


def _start(
    engine: str,
    config: Config,
    memory: Memory,
    notify: Callable[[str], None] | None,
    activity: bool,
) -> Engine:
    # Numba and Amaranth each take a second to load, and a run needs only one of them here.
    if engine == "model":
        from mvcore_model.engine import Model

        return Model(config, memory)
    if engine == "rtl":
        from mvcore_cosim.engine import Rtl

        return Rtl(config, memory, notify=notify, activity=activity)
    raise InputError(f"engine must be model or rtl, not {engine!r}")
