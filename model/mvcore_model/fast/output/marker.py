"""Cuts results into cells, and tells those that move and those to trust."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.measures import error
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import compiled
from mvcore_model.spec.output import ERROR_FLOOR, EXPLAINED, RATIOS, TEXTURE_STEP, TRUSTED
from mvcore_model.spec.results import Rows
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import CELL


class Marks(NamedTuple):
    """A value of each for each row."""

    zero_sad: np.ndarray
    inside: np.ndarray  # of the picture
    trust: np.ndarray
    moving: np.ndarray


def cells_of(rows: Rows) -> Rows:
    """A row for each cell, with an equal share of its part's SAD."""
    counts = rows["w"] * rows["h"] // CELL**2
    cells = np.repeat(rows, counts)
    number = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    down, across = np.divmod(number, cells["w"] // CELL)
    cells["x"] += CELL * across
    cells["y"] += CELL * down
    cells["sad"] //= np.repeat(counts, counts)
    cells["w"] = cells["h"] = CELL
    return cells


def marks_of(config: Config, settings: Settings, window: Window, rows: Rows) -> Marks:
    boxes = np.column_stack([rows[name] for name in "xywh"]).astype(np.int64)
    itself = window._replace(reference=window.current, reference_bands=window.current_bands)
    zero_sads, textures = _sads(window, boxes, 0), _sads(itself, boxes, TEXTURE_STEP)
    errors, areas, shift = rows["sad"] >> config.satd, boxes[:, 2:].prod(1), config.threshold_shift
    inside = (rows["x"] < settings.width) & (rows["y"] < settings.height)

    least = errors + (ERROR_FLOOR << shift) * areas // CELL**2
    trust = inside * sum(2 * textures > ratio * least for ratio in RATIOS)
    moving = inside & ((rows["mvx"] != 0) | (rows["mvy"] != 0))
    moving &= (zero_sads >> shift) * CELL**2 > settings.moving_threshold * areas
    if config.ignore_light:
        moving &= (trust == TRUSTED) & (4 * zero_sads > EXPLAINED * errors)
    return Marks(zero_sads, inside, trust, moving)


@compiled
def _sads(window: Window, boxes: np.ndarray, right: int) -> np.ndarray:
    """Of each box, against the reference so many pixels to the right."""
    sads = np.zeros(len(boxes), np.int64)
    for at, (x, y, w, h) in enumerate(boxes):
        corner = position(window, x, y)
        if len(window.current):
            sads[at] = error(window, False, corner, w, h, QUARTERS * right, 0)
        for offset in window.band_offsets:
            here = corner + offset
            sads[at] += abs(window.current_bands[here] - window.reference_bands[here + right])
    return sads
