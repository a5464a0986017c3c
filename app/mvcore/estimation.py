"""Frames in, vector fields out."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from mvcore.field import Field, cell_of
from mvcore_model.errors import InputError
from mvcore_model.memory import Memory
from mvcore_model.spec.config import Config, check_whole
from mvcore_model.spec.results import Engine, Frame
from mvcore_model.spec.settings import Settings

EngineName = Literal["model", "rtl"]

MAX_DISTANCE = 64


class Estimator:
    """One core. Like the hardware, it carries vectors and thresholds from each pair to the next.

    `engine` is "model", or "rtl" for the Verilog under Verilator; both give the same rows.
    `settings` may be replaced between pairs. `notify` is told of slow steps, such as a build.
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
        from mvcore_model.fast.prediction import predict, psnr

        self._frame = self._frame + 1 if frame is None else frame
        current, reference = _luma(current), _luma(reference)
        (height, width), other = current.shape, reference.shape
        if current.shape != other:
            raise InputError(
                f"frame {self._frame} is {width}x{height}, "
                f"but its reference is {other[1]}x{other[0]}"
            )
        self.config.check_size(width, height)
        self.settings.check(self.config)
        settings = replace(self.settings, new_sequence=1) if new_sequence else self.settings
        rows = self._engine.match(current, reference, settings)
        quality = psnr(current, predict(self.config, reference, rows))
        cell = cell_of(self.config.block, self.config.partitions)
        return Field(self._frame, (width, height), quality, rows, self.config.plan.modes, cell)

    def close(self) -> None:
        """Stop the simulator, if there is one."""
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
) -> Iterator[Field]:
    """Yield a field for each frame that has a reference: the frame `distance` before it.

    Frames are uint8 arrays of shape (height, width), numbered from `start`. None is held for
    longer than it is needed.
    """
    with Estimator(config, settings, engine, memory=memory) as estimator:
        for number, current, reference in pairs(frames, start, distance):
            yield estimator.pair(current, reference, frame=number)


def pairs(frames: Iterable[Frame], start: int, distance: int) -> Iterator[tuple[int, Frame, Frame]]:
    """Each frame's number, the frame, and the one `distance` before it."""
    check_whole("distance", distance, 1, MAX_DISTANCE)
    held: deque[Frame] = deque(maxlen=distance + 1)
    for number, frame in enumerate(frames, start):
        held.append(_luma(frame).copy())  # a camera may fill the same array again
        if len(held) > distance:
            yield number, held[-1], held[0]
    check_count(len(held), distance)


def check_count(count: int, distance: int) -> None:
    if count <= distance:
        needed = "two" if distance == 1 else f"{distance + 1}"
        found = {0: "is none", 1: "is only one"}.get(count, f"are only {count}")
        raise InputError(f"motion needs {needed} frames, and there {found}")


def _luma(frame: Frame) -> Frame:
    array = np.asarray(frame)
    if array.ndim != 2 or array.dtype != np.uint8:
        raise InputError(
            "a frame must be luma, as a uint8 array of shape (height, width), "
            f"not {array.dtype} of shape {array.shape}"
        )
    return np.require(array, requirements=("C", "W"))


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
