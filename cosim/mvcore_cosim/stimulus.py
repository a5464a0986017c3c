"""The model's side of a lockstep run: what to give the core, and what it must then do."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mvcore_cosim.planes import Lifter, Planes
from mvcore_cosim.verilator import Notify
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.config import Config
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.trace import ANY


@dataclass(frozen=True)
class Case:
    """One pair of frames, ready for a `Bench`."""

    start: dict[str, int]  # the value of each `start_*` port
    image: NDArray[np.uint8]  # the bytes of the memory
    expected: dict[str, np.ndarray]  # each signal on each clock, masked where it does not matter
    block: np.ndarray  # on each clock, the index of the row that comes next
    rows: Rows  # the model's results, in the order of the port


class Stimulus:
    """Turns pairs of frames into cases. Like the core, it remembers the frame before.

    In the wavelet domain the planes come from a lockstep run of the lifting block, which leaves
    the waveform of a mismatch in `folder`.
    """

    def __init__(
        self,
        config: Config,
        memory: Memory = Memory(),
        stalls: Stalls = Stalls(),
        notify: Notify = None,
        folder: Path = Path(),
    ) -> None:
        self._model = Model(config, memory, stalls)
        self._planes = Planes(config, partial(_lifter, config, stalls, notify, folder))

    def pair(self, current: Frame, reference: Frame, settings: Settings = Settings()) -> Case:
        start, image = self._planes.lay_out(current, reference, settings)
        trace = self._model.trace(current, reference, settings)
        expected: dict[str, np.ndarray] = {
            name: np.ma.MaskedArray(values, values == ANY) for name, values in trace.signals.items()
        }
        return Case(start, image, expected, trace.block, trace.rows)

    def close(self) -> None:
        self._planes.close()
        self._model.close()


def _lifter(config: Config, stalls: Stalls, notify: Notify, folder: Path) -> Lifter:
    from mvcore_cosim.lifting import LockstepLifting

    return LockstepLifting(config, stalls, notify, folder)
