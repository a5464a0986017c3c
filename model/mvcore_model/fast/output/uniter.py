"""Joins four skipped units to a larger one, whole or in halves. A frame's are weighed at once."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.merges import JOININGS, UNITS
from mvcore_model.spec.results import Rows
from mvcore_model.tiling import Size, in_units

_QUARTERS = 4


def united(config: Config, size: Size, rows: Rows) -> tuple[Rows, tuple[np.ndarray, ...]]:
    """The port's rows, and `Work.given`."""
    given = [np.zeros(0, np.int64) for _ in UNITS]
    for number, side in enumerate(UNITS if config.joins else ()):
        rows, given[number] = _join(rows, side, size)
    return rows, tuple(given)


def _join(rows: Rows, side: int, size: Size) -> tuple[Rows, np.ndarray]:
    run = _runs(rows, side, size)
    given = np.where(run > 0, 0, np.roll(run, 1) % _QUARTERS + 1)
    units = np.flatnonzero(run == _QUARTERS)[:, None] + np.arange(1 - _QUARTERS, 1)
    given[units[:, -1]], kept = _QUARTERS, np.ones(len(rows), np.bool_)
    for joining in JOININGS:
        parts = units[:, joining]  # by unit, part and quarter
        vectors = rows[["mvx", "mvy"]][parts]
        fits = (vectors == vectors[..., :1]).all(axis=(1, 2))
        given[units[fits, -1]], units = len(joining), units[~fits]
        firsts, lasts = parts[fits, :, 0], parts[fits, :, -1]
        rows["sad"][lasts] = rows["sad"][parts[fits]].sum(axis=-1)
        for corner, extent in ("xw", "yh"):
            rows[extent][lasts] += rows[corner][lasts] - rows[corner][firsts]
            rows[corner][lasts] = rows[corner][firsts]
        kept[parts[fits, :, :-1]] = False
    return rows[kept], given.astype(np.int64)


def _runs(rows: Rows, side: int, size: Size) -> np.ndarray:
    """How many quarters of its unit are skipped, up to each row; 0 once one is not."""
    half, x, y = side // 2, rows["x"], rows["y"]
    width, height = in_units(size)
    fits = (x | side - 1 < width) & (y | side - 1 < height)
    may_join = rows["skip"] & (rows["w"] == half) & (rows["h"] == half) & fits
    run = np.where(may_join & (x % side == 0) & (y % side == 0), 1, 0)
    for count in range(1, _QUARTERS):
        run[may_join & (np.roll(run, 1) == count)] = count + 1
    return run
