"""The result for one pair of frames."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.tiling import Tiling

if TYPE_CHECKING:
    from mvcore_model.timing.record import Work


@dataclass(frozen=True, eq=False)
class Field:
    """The vectors that predict frame number `frame`, whose `size` is (width, height).

    `rows` is a structured array with one rectangle a row, in raster order; its `mode` column
    indexes `modes`. `psnr` is that of the prediction, in dB. `cell` is the side of the squares
    that `vectors` are given for: the block's, or with partitions that of their finest grid.
    `statistics` are there if the core has them.

    A core with that option also gives its `prediction`, of the frame's shape. If it smooths, that
    is by the vectors before smoothing.
    """

    frame: int
    size: tuple[int, int]
    psnr: float
    rows: Rows = field(repr=False)
    modes: tuple[str, ...] = field(repr=False)
    cell: int = field(repr=False)
    statistics: Statistics | None = field(default=None, repr=False)
    prediction: Frame | None = field(default=None, repr=False)

    @property
    def vectors(self) -> NDArray[np.float32]:
        """(mvx, mvy) in pixels, of shape (rows of cells, columns of cells, 2).

        `current[y, x]` is predicted by `reference[y + mvy, x + mvx]`.
        """
        return np.stack([self.grid("mvx"), self.grid("mvy")], axis=-1)

    def grid(self, column: str) -> NDArray[Any]:
        """A column of the rows, such as `confidence`, by row and column of cells."""
        x, y, w, h = (self.rows[name] // self.cell for name in "xywh")
        owner = np.zeros(((y + h).max(), (x + w).max()), np.intp)
        for down in range(h.max()):
            for across in range(w.max()):
                (inside,) = np.nonzero((down < h) & (across < w))
                owner[y[inside] + down, x[inside] + across] = inside
        return self.rows[column][owner]

    @property
    def flow(self) -> NDArray[np.float32]:
        """The vector of each pixel, of shape (height, width, 2)."""
        (width, height), cell = self.size, self.cell
        return self.vectors.repeat(cell, axis=0).repeat(cell, axis=1)[:height, :width]


class Pair(NamedTuple):
    field: Field
    current: Frame
    reference: Frame
    work: "Work | None" = None  # as the model records it; a simulator does not


Sink = Callable[[Pair], None]


def cell_of(tiling: Tiling) -> int:
    """The side of the largest square that every result of a tiling is made of."""
    return GRAIN if tiling.serial_walk else tiling.cell
