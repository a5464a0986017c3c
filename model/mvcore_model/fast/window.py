"""The window's values: both frames with their edges repeated. The hardware holds a tile's share of
them at a time, and the model all."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast import lifting
from mvcore_model.host.jit import inline
from mvcore_model.spec import bands
from mvcore_model.spec.config import BLOCK, QUARTER_BITS, WHITE, Config
from mvcore_model.spec.results import Frame

SAMPLE = np.min_scalar_type(WHITE)


class Window(NamedTuple):
    """Flattened pictures, in which a position is one index. The other domain's are empty."""

    current: np.ndarray
    reference: np.ndarray
    current_bands: np.ndarray  # with their weights, band after band
    reference_bands: np.ndarray
    band_offsets: np.ndarray  # from a block's corner to each of its samples, in its own band
    stride: int
    origin: int  # the frame's top-left pixel


def window_of(config: Config, current: Frame, reference: Frame) -> Window:
    no_pixels, no_bands = np.empty(0, SAMPLE), np.empty(0, np.int32)
    if config.domain == "pixel":
        ours, theirs = surround(config, current), surround(config, reference)
        pictures = ours.ravel(), theirs.ravel(), no_bands, no_bands, no_bands
    else:
        ours, theirs = _weighted_bands(config, current), _weighted_bands(config, reference)
        offsets = np.ravel_multi_index((lifting.TILE, *np.indices((BLOCK, BLOCK))), ours.shape)
        pictures = no_pixels, no_pixels, ours.ravel(), theirs.ravel(), offsets.astype("i4").ravel()
    stride = ours.shape[-1]
    return Window(*pictures, stride, config.range * (stride + 1))


@inline
def position(window: Window, x: int, y: int) -> int:
    """Where a pixel of the frame lies."""
    return window.origin + y * window.stride + x


@inline
def displacement(stride: int, x: int, y: int) -> int:
    """How far a vector moves a position, rounded down to a whole pixel."""
    return (y >> QUARTER_BITS) * stride + (x >> QUARTER_BITS)


def surround(config: Config, planes: np.ndarray) -> np.ndarray:
    """Repeat the edges of the last two axes up to whole blocks, and then by the range. One more row
    lets the SAD array read 16 columns of a narrower part in the last corner."""
    (height, width), reach = planes.shape[-2:], config.range
    across, down = config.covered((width, height))
    bottom, right = reach + height, reach + width
    wider = np.empty((*planes.shape[:-2], down + 2 * reach + 1, across + 2 * reach), planes.dtype)
    rows = wider[..., reach:bottom, :]
    rows[..., :reach], rows[..., reach:right] = planes[..., :1], planes
    rows[..., right:] = planes[..., -1:]
    wider[..., :reach, :], wider[..., bottom:, :] = rows[..., :1, :], rows[..., -1:, :]
    return wider


def _weighted_bands(config: Config, frame: Frame) -> np.ndarray:
    planes = surround(config, lifting.lift(frame, config.band_bits)).astype(np.int32)
    planes <<= np.array(bands.shifts(config.band_bits), np.int32)[:, None, None]
    return planes
