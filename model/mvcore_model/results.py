"""What an engine returns for a pair of frames: one row per block, in raster order."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mvcore_model.errors import InputError
from mvcore_model.settings import Settings

Frame = NDArray[np.uint8]
Rows = NDArray[np.void]

ROW = np.dtype(
    [
        ("x", np.int32),  # the block's top-left pixel, and its size
        ("y", np.int32),
        ("w", np.int32),
        ("h", np.int32),
        ("mvx", np.float32),  # in pixels
        ("mvy", np.float32),
        ("sad", np.int64),  # without the rate cost
        ("points", np.int32),  # distinct candidates scored
        ("cycles", np.int64),  # clocks since the result before
        ("mode", np.uint8),  # an index into `config.plan.modes`
        ("intra", np.bool_),
        ("work", np.int64),  # pixel differences computed
        ("busy", np.int64),  # of `cycles`, those on which the array took a candidate's rows
        ("starved", np.int64),  # of `cycles`, those spent waiting for the window to fill
    ]
)


def check_pair(current: Frame, reference: Frame) -> None:
    """Refuse frames that compiled code must not index."""
    if current.dtype != np.uint8 or reference.dtype != np.uint8 or current.ndim != 2:
        raise InputError("a frame must be a two-dimensional array of uint8")
    if current.shape != reference.shape:
        raise InputError(f"a frame of shape {current.shape} has a reference of {reference.shape}")


class Engine(Protocol):
    """A core, modelled or simulated. Like the hardware, it remembers the frame before."""

    def match(self, current: Frame, reference: Frame, settings: Settings) -> Rows:
        """Run one frame. The engine fills in the size, addresses and strides of `settings`."""
        ...

    def close(self) -> None:
        """Release whatever the engine holds."""
        ...
