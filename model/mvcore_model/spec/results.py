"""What an engine returns for a pair of frames: one row per block or part, in raster order."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.order import turns
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import most_results
from mvcore_model.spec.samples import format_of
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

# The columns that follow those, by the option that adds them. With smoothing, each row is a cell.
ADDED: dict[str, dict[str, type]] = {
    "smooth": {"confidence": np.uint8, "moving": np.bool_},
    "coded_cost": {"skip": np.bool_},
}

COUNTS = ("points", "cycles", "work", "busy", "starved")


def row_with(options: Iterable[str]) -> np.dtype:
    """The row of a core with these options of `ADDED`."""
    return np.dtype([*ROW.descr, *(column for one in options for column in ADDED[one].items())])


def row_of(config: Config) -> np.dtype:
    return row_with(option for option in ADDED if getattr(config, option))


def added_columns(config: Config) -> list[str]:
    return [name for option, names in ADDED.items() if getattr(config, option) for name in names]


def ends_block(config: Config, rows: Rows) -> NDArray[np.bool_]:
    """Whether each row holds its block's bottom right pixel, and so is its last on the port."""
    right, bottom = rows["x"] + rows["w"], rows["y"] + rows["h"]
    return (right % config.block == 0) & (bottom % config.block == 0)


def first_rows(config: Config, rows: Rows) -> np.ndarray:
    """For each batch in turn, where its first result is among those of the port. Blocks that are
    joined have the same."""
    across, down = (np.maximum(rows[side] // config.block, 1) for side in "wh")
    blocks = across * down
    row = np.repeat(np.arange(len(rows)), blocks)  # for each block of each
    lower, right = np.divmod(np.arange(len(row)) - (np.cumsum(blocks) - blocks)[row], across[row])
    x, y = rows["x"][row] + config.block * right, rows["y"][row] + config.block * lower
    return row[np.unique(turns(config, x, y), return_index=True)[1]]


def count_cycles(config: Config, rows: Rows, taken: np.ndarray, free: np.ndarray) -> None:
    """Give the port's rows their clocks, from when each was `taken`. Smoothed cells leave in
    bursts, so they count from when the integer stage was `free` for each batch."""
    if config.smooth:
        rows["cycles"][first_rows(config, rows)] = np.diff(np.r_[0, free[1:], taken[-1] + 1])
    else:
        rows["cycles"] = np.diff(taken, prepend=-1)


def arrange(config: Config, rows: Rows) -> Rows:
    """Put the port's results in raster order. A batch's searches run together, and a tree block's
    choose among each other, so their rows share `COUNTS` by area."""
    if most_results(config) == config.tile_rows == 1:
        return rows
    batches = turns(config, rows["x"], rows["y"])
    in_turn = np.argsort(batches, kind="stable")
    rows = rows[in_turn]
    _, firsts, batch = np.unique(batches[in_turn], return_index=True, return_inverse=True)
    areas = rows["w"].astype(np.int64) * rows["h"]
    before = np.cumsum(areas) - areas
    before -= before[firsts][batch]
    whole = np.add.reduceat(areas, firsts)[batch]
    for name in COUNTS:
        total = np.add.reduceat(rows[name].astype(np.int64), firsts)[batch]
        rows[name] = total * (before + areas) // whole - total * before // whole
    return rows[np.lexsort((rows["x"], rows["y"]))]


def check_pair(config: Config, current: Frame, reference: Frame) -> None:
    """Refuse frames that compiled code must not index."""
    types = format_of(config).types
    if current.dtype not in types or reference.dtype not in types or current.ndim != 2:
        raise InputError(f"a frame must be a two-dimensional array of {' or '.join(types)}")
    if current.shape != reference.shape:
        raise InputError(f"a frame of shape {current.shape} has a reference of {reference.shape}")


class Engine(Protocol):
    """A core, modelled or simulated. Like the hardware, it remembers the frame before."""

    statistics: Statistics | None  # of the last frame, if the core has them
    prediction: Frame | None  # likewise, in whole blocks

    def match(
        self, current: Frame, reference: Frame, settings: Settings, controls: Controls | None = None
    ) -> Rows:
        """Run one frame. The engine fills in the size, addresses and strides of `settings`."""
        ...

    def close(self) -> None:
        """Release whatever the engine holds."""
        ...
