"""The window's values: whole frames with their edges repeated, in place of a sliding part."""

import numpy as np

from mvcore_model import bands, lifting
from mvcore_model.block import Pictures
from mvcore_model.config import BLOCK, Config
from mvcore_model.results import Frame


def surround(config: Config, planes: np.ndarray) -> np.ndarray:
    """Repeat the edges of the last two axes up to whole tiles, and then by the range. One more row
    lets the matcher load 16 columns of a narrower part."""
    (height, width), (across, down), reach = planes.shape[-2:], config.tile, config.range
    sides = [(reach, reach + -height % down + 1), (reach, reach + -width % across)]
    return np.pad(planes, [(0, 0)] * (planes.ndim - 2) + sides, mode="edge")


def pictures(config: Config, current: Frame, reference: Frame) -> Pictures:
    """The samples that the matcher compares, with a margin of the range."""
    no_pixels, no_bands = np.empty(0, np.uint8), np.empty(0, np.int32)
    if config.domain == "pixel":
        ours, theirs = (surround(config, frame) for frame in (current, reference))
        return Pictures(ours.ravel(), theirs.ravel(), no_bands, no_bands, no_bands, ours.shape[1])
    ours, theirs = (_weighted_bands(config, frame) for frame in (current, reference))
    _, height, stride = ours.shape
    tile = [
        (bands.band_at(x, y) * height + y) * stride + x for y in range(BLOCK) for x in range(BLOCK)
    ]
    return Pictures(
        no_pixels, no_pixels, ours.ravel(), theirs.ravel(), np.array(tile, np.int32), stride
    )


def _weighted_bands(config: Config, frame: Frame) -> np.ndarray:
    planes = surround(config, lifting.lift(frame, config.band_bits)).astype(np.int32)
    planes <<= np.array(bands.shifts(config.band_bits), np.int32)[:, None, None]
    return planes
