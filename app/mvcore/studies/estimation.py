"""Frames in, vector fields out."""

import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Literal, Self

from mvcore.runs.field import Field, cell_of
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.memory import Memory
from mvcore_model.spec.frames import check_sizes, luma, pairs
from mvcore_model.spec.results import Engine, Frame
from mvcore_model.spec.settings import Settings
from mvcore_model.values import plain

EngineName = Literal["model", "rtl"]


class Estimator:
    """One core. Like the hardware, it carries vectors and thresholds from each pair to the next.

    `engine` is "model", or "rtl" for the Verilog under Verilator; both give the same rows.
    `settings` may be replaced between pairs. `notify` is told of slow steps, such as a build.
    Calls from several threads take turns.
    """

    def __init__(
        self,
        config: Config = Config(),
        settings: Settings = Settings(),
        engine: EngineName = "model",
        *,
        memory: Memory = Memory(),
        notify: Callable[[str], None] | None = None,
    ) -> None:
        settings.check(config)
        self.config, self.settings = config, settings
        self._engine = _start(engine, config, memory, notify)
        self._frame = 0
        self._turn = threading.Lock()

    def pair(
        self,
        current: Frame,
        reference: Frame,
        *,
        frame: int | None = None,
        new_sequence: bool = False,
    ) -> Field:
        """Match `current` against any `reference`, such as an encoder's reconstruction.

        `frame` numbers the result; without it pairs count on from 1. `new_sequence` forgets the
        pairs before, as after a cut.
        """
        with self._turn:
            return self._pair(current, reference, plain(frame), new_sequence)

    def _pair(
        self, current: Frame, reference: Frame, frame: int | None, new_sequence: bool
    ) -> Field:
        from mvcore_model.fast.prediction import predict, psnr

        self._frame = self._frame + 1 if frame is None else frame
        current, reference = luma(current), luma(reference)
        check_sizes(self._frame, current, reference)
        height, width = current.shape
        self.config.check_size(width, height)
        self.settings.check(self.config)
        settings = replace(self.settings, new_sequence=1) if new_sequence else self.settings
        rows = self._engine.match(current, reference, settings)
        quality = psnr(current, predict(self.config, reference, rows))
        cell = cell_of(self.config.block, self.config.partitions, self.config.smooth)
        modes, statistics = self.config.plan.modes, self._engine.statistics
        return Field(self._frame, (width, height), quality, rows, modes, cell, statistics)

    def close(self) -> None:
        """Stop the simulator, if there is one."""
        with self._turn:
            self._engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def estimate(
    frames: Iterable[Frame],
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    memory: Memory = Memory(),
    start: int = 0,
    distance: int = 1,
    forward: bool = False,
) -> Iterator[Field]:
    """Yield a field for each frame that has a reference: the frame `distance` before it or, with
    `forward`, after it.

    Frames are uint8 arrays of shape (height, width), numbered from `start`. None is held for
    longer than it is needed.
    """
    with Estimator(config, settings, engine, memory=memory) as estimator:
        for number, current, reference in pairs(frames, start, distance, forward):
            yield estimator.pair(current, reference, frame=number)


def _start(
    engine: str, config: Config, memory: Memory, notify: Callable[[str], None] | None
) -> Engine:
    # Numba and Amaranth each take a second to load, and a run needs only one of them here.
    if engine == "model":
        from mvcore_model.engine import Model

        return Model(config, memory)
    if engine == "rtl":
        from mvcore_cosim.engine import Rtl

        return Rtl(config, memory, notify=notify)
    raise InputError(f"engine must be model or rtl, not {engine!r}")
