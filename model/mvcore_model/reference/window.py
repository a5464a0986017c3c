"""The window: the samples of a block or a candidate, wherever it lies.

The hardware holds only the part of each frame that a tile can reach. That changes no value, so
here the window is the whole frame.
"""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference.blocks import Box, Samples
from mvcore_model.reference.lifting import lift
from mvcore_model.reference.light import without_light
from mvcore_model.spec import bands
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

# A wavelet block is the ordinary transform in place: each position comes from its own band.
BAND_AT = np.array([[bands.band_at(x, y) for x in range(BLOCK)] for y in range(BLOCK)])


def planes(config: Config, frame: Frame) -> Samples:
    """What is matched, by plane, row and column: one plane of pixels, or ten weighted bands."""
    if config.ignore_light:
        return without_light(frame)[np.newaxis]
    if config.domain == "pixel":
        return frame.astype(np.int64)[np.newaxis]
    weights = np.array(bands.shifts(config.band_bits))
    return lift(frame, config.band_bits) << weights[:, np.newaxis, np.newaxis]


def read(planes: Samples, box: Box, mvx: int = 0, mvy: int = 0) -> Samples:
    """The samples under a box that is moved by an integer vector. Beyond the edge, it repeats."""
    count, height, width = planes.shape
    rows = (box.y + mvy + np.arange(box.h)).clip(0, height - 1)
    columns = (box.x + mvx + np.arange(box.w)).clip(0, width - 1)
    return planes[BAND_AT if count > 1 else 0, rows[:, np.newaxis], columns]
