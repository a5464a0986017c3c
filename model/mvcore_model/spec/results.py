"""What an engine returns for a pair of frames: one row per block or part, in raster order."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mvcore_model.errors import InputError
from mvcore_model.spec.config import Config
from mvcore_model.spec.parts import most_results
from mvcore_model.spec.settings import Settings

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
        ("sad", np.int64),  # or the SATD; without the rate cost
        ("points", np.int32),  # distinct candidates scored
        ("cycles", np.int64),  # clocks since the result before
        ("mode", np.uint8),  # an index into `config.plan.modes`
        ("intra", np.bool_),
        ("work", np.int64),  # pixel differences computed
        ("busy", np.int64),  # of `cycles`, those on which the SAD array took a candidate's rows
        ("starved", np.int64),  # of `cycles`, those spent waiting for the window to fill
    ]
)


COUNTS = ("points", "cycles", "work", "busy", "starved")


def first_rows(config: Config, rows: Rows) -> np.ndarray:
    """Where each batch of blocks, or each tree block, begins among the results of the port."""
    sides = config.block * config.overlap, config.block
    across, down = (np.diff(rows[axis] // side) for axis, side in zip("xy", sides, strict=True))
    return np.flatnonzero(np.r_[1, across | down])


def arrange(config: Config, rows: Rows) -> Rows:
    """Put results, which come tile by tile, in raster order. A batch's searches run together, and a
    tree block's choose among each other, so their rows share `COUNTS` by area."""
    if most_results(config) == config.tile_rows == 1:
        return rows
    firsts = first_rows(config, rows)
    batch = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(rows)))
    areas = rows["w"].astype(np.int64) * rows["h"]
    before = np.cumsum(areas) - areas
    before -= before[firsts][batch]
    whole = np.add.reduceat(areas, firsts)[batch]
    shared = rows.copy()
    for name in COUNTS:
        total = np.add.reduceat(rows[name].astype(np.int64), firsts)[batch]
        shared[name] = total * (before + areas) // whole - total * before // whole
    return shared[np.lexsort((shared["x"], shared["y"]))]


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
