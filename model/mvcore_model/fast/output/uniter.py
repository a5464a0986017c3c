"""Joins four skipped units with one vector to a larger unit. A frame's are all weighed at once."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.merges import UNITS
from mvcore_model.spec.results import Rows
from mvcore_model.tiling import SMALLEST_UNIT, Size


def united(config: Config, size: Size, rows: Rows) -> tuple[Rows, tuple[np.ndarray, ...]]:
    """The port's rows, and `Work.given`."""
    given = [np.zeros(0, np.int64) for _ in UNITS]
    for number, side in enumerate(UNITS if config.joins else ()):
        rows, given[number] = _join(rows, side, size)
    return rows, tuple(given)


def _join(rows: Rows, side: int, size: Size) -> tuple[Rows, np.ndarray]:
    half, x, y = side // 2, rows["x"], rows["y"]
    width, height = (one + -one % SMALLEST_UNIT for one in size)
    quarter = x // half % 2 + 2 * (y // half % 2)
    fits = (x | side - 1 < width) & (y | side - 1 < height)
    may_join = rows["skip"] & (rows["w"] == half) & (rows["h"] == half) & fits
    agrees = (rows["mvx"] == np.roll(rows["mvx"], 1)) & (rows["mvy"] == np.roll(rows["mvy"], 1))

    # How many quarters of its unit agree, up to each row; 0 once one does not.
    run = np.where(may_join & (quarter == 0), 1, 0)
    for count in (1, 2, 3):
        run[may_join & agrees & (np.roll(run, 1) == count)] = count + 1
    given = np.where(run > 0, run // 4, np.roll(run, 1) % 4 + 1)

    (lasts,) = np.nonzero(run == 4)
    others = lasts[:, None] - (1, 2, 3)
    rows["sad"][lasts] += rows["sad"][others].sum(axis=1)
    for corner, extent in ("xw", "yh"):
        rows[corner][lasts], rows[extent][lasts] = rows[corner][lasts] - half, side
    return np.delete(rows, others.ravel()), given.astype(np.int64)
