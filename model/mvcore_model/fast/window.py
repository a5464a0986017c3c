"""The window's values: both frames with their edges repeated. The hardware holds a tile's share of
them at a time, and the model all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.fast import lifting
from mvcore_model.fast.interpolator import SAMPLE, with_half_pixels
from mvcore_model.fast.light import without_light
from mvcore_model.host.jit import inline
from mvcore_model.spec import bands
from mvcore_model.spec.output import TEXTURE_STEP
from mvcore_model.spec.results import Frame
from mvcore_model.spec.standards import standard_of
from mvcore_model.tiling import BLOCK

_PAIR = np.dtype(f"u{2 * SAMPLE.itemsize}")

# Rows lie an odd number of these apart, so that a block's rows do not evict each other.
_CACHE_LINE = 64


class Window(NamedTuple):
    """Flattened pictures, in which a position is one index. Those that are not used are empty."""

    current: np.ndarray
    reference: np.ndarray
    current_pairs: np.ndarray  # each pixel with the one below, so that one load gives two rows
    reference_pairs: np.ndarray
    current_bands: np.ndarray  # with their weights, band after band
    reference_bands: np.ndarray
    band_offsets: np.ndarray  # from a block's corner to each of its samples, in its own band
    stride: int
    origin: int  # the frame's top-left pixel
    plane: int  # from a pixel of the reference to the half pixel on its right, as in `interpolator`


def window_of(config: Config, current: Frame, reference: Frame, *, plain: bool = False) -> Window:
    """A `plain` one holds the frames' own pixels, even in a core that ignores light."""
    pixels = np.empty(0, SAMPLE), np.empty(0, SAMPLE)
    pairs = np.empty(0, _PAIR), np.empty(0, _PAIR)
    weighted, offsets = (np.empty(0, np.int32), np.empty(0, np.int32)), np.empty(0, np.uint32)
    if config.domain == "pixel":
        ours, theirs = surround(config, [current, reference])
        if config.ignore_light and not plain:
            ours, theirs = without_light(ours), without_light(theirs)
        pixels = ours.ravel(), with_half_pixels(config, theirs)
        if config.plan.engine == "full":  # the others score too few candidates to repay it
            pairs = _paired(ours), _paired(theirs)
    else:
        ours, theirs = _weighted_bands(config, current), _weighted_bands(config, reference)
        weighted = ours.ravel(), theirs.ravel()
        block = lifting.TILE, *np.indices((BLOCK, BLOCK))
        offsets = np.ravel(np.ravel_multi_index(block, ours.shape)).astype(np.uint32)
    stride = ours.shape[-1]
    plane = len(pixels[0]) * bool(config.fraction)
    return Window(*pixels, *pairs, *weighted, offsets, stride, origin_of(config, stride), plane)


def origin_of(config: Config, stride: int) -> int:
    """Where `surround` puts the frame's top-left pixel."""
    left, top = _margins(config)
    return top * stride + left


def _margins(config: Config) -> tuple[int, int]:
    """The range and what the filter reads beyond it, or the step of the texture."""
    beyond = (standard_of(config).apron + 1) * bool(config.fraction)
    return max(config.range + beyond, TEXTURE_STEP), config.range_y + beyond


@inline
def position(window: Window, x: int, y: int) -> int:
    """Where a pixel of the frame lies."""
    return window.origin + y * window.stride + x


@inline
def displacement(stride: int, x: int, y: int) -> int:
    """How far a vector moves a position, rounded down to a whole pixel."""
    return (y >> QUARTER_BITS) * stride + (x >> QUARTER_BITS)


def surround(config: Config, planes: Sequence[np.ndarray], dtype: DTypeLike = SAMPLE) -> np.ndarray:
    """The planes in one array, with their edges repeated up to whole blocks, and then by a margin.
    One more row lets the SAD array read 16 columns of a narrower part in the last corner."""
    (height, width), (left, top) = planes[0].shape, _margins(config)
    across, down = config.tiling.covered((width, height))
    bottom, right = top + height, left + width
    stride = _CACHE_LINE * (-(-(across + 2 * left) // _CACHE_LINE) | 1)
    wider = np.empty((len(planes), down + 2 * top + 1, stride), dtype)
    rows = wider[:, top:bottom]
    np.stack(planes, out=rows[..., left:right])
    rows[..., :left], rows[..., right:] = rows[..., left, None], rows[..., right - 1, None]
    wider[:, :top], wider[:, bottom:] = rows[:, :1], rows[:, -1:]
    return wider


def _paired(plane: np.ndarray) -> np.ndarray:
    pairs = plane[1:].astype(_PAIR)
    pairs <<= 8 * SAMPLE.itemsize
    pairs |= plane[:-1]
    return pairs.ravel()


def _weighted_bands(config: Config, frame: Frame) -> np.ndarray:
    planes = surround(config, list(lifting.lift(frame, config.band_bits)), np.int32)
    planes <<= np.array(bands.shifts(config.band_bits), np.int32)[:, None, None]
    return planes
