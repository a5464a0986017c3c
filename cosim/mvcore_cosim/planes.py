"""The bench's one part in the datapath: laying each frame's planes out in a flat memory."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mvcore_model import placement
from mvcore_model.config import Config
from mvcore_model.spec.controls import WORD, Words
from mvcore_model.spec.results import Frame, check_pair
from mvcore_model.spec.settings import Settings, widths

CONTROL_PORTS = [f"control_{name.rstrip('_')}" for name in WORD.names or ()]


class Lifter(Protocol):
    """A simulation of the lifting block."""

    def lift(self, frame: Frame) -> np.ndarray: ...

    def close(self) -> None: ...


class Planes:
    """In the pixel domain a frame has one plane. In the wavelet domain `lifter()` makes them."""

    def __init__(self, config: Config, lifter: Callable[[], Lifter]) -> None:
        self._config = config
        self._lifter = lifter() if config.domain == "wavelet" else None
        self._last: tuple[Frame, np.ndarray] | None = None

    def lay_out(
        self, current: Frame, reference: Frame, settings: Settings
    ) -> tuple[dict[str, int], NDArray[np.uint8]]:
        """The value of each `start_*` port for a pair of frames, and the bytes of the memory."""
        check_pair(self._config, current, reference)
        settings.check(self._config)
        height, width = current.shape
        placed = placement.place(self._config, settings, width, height)
        earlier = self._planes(reference)
        image = placement.image(placed, self._planes(current), earlier)
        return {port: getattr(placed, name) for port, name in start_ports(self._config)}, image

    def close(self) -> None:
        if self._lifter:
            self._lifter.close()

    def _planes(self, frame: Frame) -> np.ndarray:
        if self._lifter is None:
            return placement.luma_plane(self._config, frame)[np.newaxis]
        # One pair's current frame is usually the next pair's reference.
        if self._last is None or not np.array_equal(self._last[0], frame):
            self._last = frame.copy(), self._lifter.lift(frame)
        return self._last[1]


def port_values(words: Words) -> list[dict[str, int]]:
    """For each word of the controls, the value of each `control_*` port."""
    return [dict(zip(CONTROL_PORTS, map(int, word), strict=True)) for word in words.tolist()]


def start_ports(config: Config) -> list[tuple[str, str]]:
    """Each port that carries a setting, with the setting's name."""
    return [(f"start_{name.rstrip('_')}", name) for name in widths(config)]
