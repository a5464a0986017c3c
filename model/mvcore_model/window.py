"""The window's values: the frames with their edges repeated, and a tile's part of them."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mvcore_model import bands, lifting
from mvcore_model.block import Block, Pictures
from mvcore_model.config import BLOCK, CHOICES, MAX_RANGE, Config
from mvcore_model.jit import inner
from mvcore_model.results import Frame

# The window has room for any tile, so that the matcher's loops know its stride when they are
# compiled, and for the 16 columns that the matcher loads of a narrower part.
STRIDE = max(CHOICES["block"]) + 2 * MAX_RANGE + BLOCK


def surround(config: Config, planes: np.ndarray) -> np.ndarray:
    """Repeat the edges of the last two axes up to whole tiles, and then by the range."""
    (height, width), (across, down), reach = planes.shape[-2:], config.tile, config.range
    sides = [(reach, reach + -height % down), (reach, reach + -width % across)]
    return np.pad(planes, [(0, 0)] * (planes.ndim - 2) + sides, mode="edge")


def pictures(config: Config, current: Frame, reference: Frame) -> Pictures:
    """The samples that the matcher compares, with a margin of the range."""
    current_window, reference_window = np.zeros((2, STRIDE * STRIDE), np.uint8)
    windows, no_bands = (current_window, reference_window), np.empty(0, np.int32)
    if config.domain == "pixel":
        frames = np.ascontiguousarray(surround(config, np.stack([current, reference])))
        return Pictures(frames, *windows, no_bands, no_bands, no_bands, STRIDE)
    ours, theirs = (_weighted_bands(config, frame) for frame in (current, reference))
    _, height, stride = ours.shape
    tile = [
        (bands.band_at(x, y) * height + y) * stride + x for y in range(BLOCK) for x in range(BLOCK)
    ]
    no_frames = np.empty((2, 0, 0), np.uint8)
    return Pictures(
        no_frames, *windows, ours.ravel(), theirs.ravel(), np.array(tile, np.int32), stride
    )


@inner
def slide(block: Block) -> None:
    """Move the window to the tile."""
    at, config, pictures = block.state, block.config, block.pictures
    if config.wavelet:
        at.origin = (at.tile_y + config.range) * pictures.stride + at.tile_x + config.range
        return
    at.origin = config.range * STRIDE + config.range
    reach, columns = config.range, config.block * config.overlap + 2 * config.range
    for row in range(config.block + 2 * reach):
        y, start = at.tile_y + row, row * STRIDE
        _copy(pictures.reference[start:], pictures.frames[1, y, at.tile_x :], columns)
        if reach <= row < reach + config.block:
            _copy(pictures.current[start:], pictures.frames[0, y, at.tile_x :], columns)


@intrinsic
def _copy(typing: Any, target: Any, source: Any, count: Any) -> Any:
    """`target[:count] = source[:count]` for bytes, without the allocation that Numba makes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, origin = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data
            for at in (0, 1)
        )
        cgutils.raw_memcpy(builder, to, origin, arguments[2], 1)

    return types.void(target, source, types.int64), generate


def _weighted_bands(config: Config, frame: Frame) -> np.ndarray:
    planes = surround(config, lifting.lift(frame, config.band_bits)).astype(np.int32)
    planes <<= np.array(bands.shifts(config.band_bits), np.int32)[:, None, None]
    return planes
