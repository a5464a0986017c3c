"""The model's side of a lockstep run: what to give the core, and what it must then do."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mvcore_cosim.planes import Lifter, Planes, port_values
from mvcore_cosim.writes import NO_WRITES, writes_of
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.trace import Trace


@dataclass(frozen=True)
class Case:
    """One pair of frames, ready for a `Bench`."""

    start: dict[str, int]  # the value of each `start_*` port
    image: NDArray[np.uint8]  # the bytes of the memory
    trace: Trace  # what the core must show
    writes: np.ndarray = field(default_factory=NO_WRITES.copy)  # the rows that it follows

    @property
    def controls(self) -> list[dict[str, int]]:
        """For each block in turn, the value of each `control_*` port, if the core has them."""
        return port_values(self.trace.controls)

    @property
    def rows(self) -> Rows:
        """The model's results, in the order of the port."""
        return self.trace.rows


class Stimulus:
    """Turns pairs of frames into cases. Like the core, it remembers the frame before.

    In the wavelet domain the planes come from what `lifter` makes, or else from a lockstep run of
    the lifting block.
    """

    def __init__(
        self,
        config: Config,
        memory: Memory = Memory(),
        stalls: Stalls = Stalls(),
        lifter: Callable[[], Lifter] | None = None,
    ) -> None:
        self._model, self._stalls = Model(config, memory, stalls), stalls
        self._planes = Planes(config, lifter or partial(_lifter, config, stalls))

    def pair(
        self,
        current: Frame,
        reference: Frame,
        settings: Settings = Settings(),
        controls: Controls | None = None,
    ) -> Case:
        start, image = self._planes.lay_out(current, reference, settings)
        trace = self._model.trace(current, reference, settings, controls)
        writes = writes_of(trace.config, trace.settings, self._stalls)
        return Case(start, image, trace, writes=writes)

    def close(self) -> None:
        self._planes.close()
        self._model.close()


def _lifter(config: Config, stalls: Stalls) -> Lifter:
    from mvcore_cosim.lifting import LockstepLifting  # Amaranth is slow to load inside cocotb

    return LockstepLifting(config, stalls)
