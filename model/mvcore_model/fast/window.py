"""The window's values: the frames with their edges repeated, and a tile's part of them."""

import numpy as np

from mvcore_model.fast import lifting
from mvcore_model.fast.block import Block, Pictures
from mvcore_model.fast.simd import STRIDE, copy
from mvcore_model.host.jit import inner
from mvcore_model.spec import bands
from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.results import Frame


def surround(config: Config, planes: np.ndarray) -> np.ndarray:
    """Repeat the edges of the last two axes up to whole tiles, and then by the range."""
    (height, width), (across, down), reach = planes.shape[-2:], config.tile, config.range
    bottom, right = reach + height, reach + width
    shape = bottom + -height % down + reach, right + -width % across + reach
    wider = np.empty(planes.shape[:-2] + shape, planes.dtype)
    rows = wider[..., reach:bottom, :]
    rows[..., :reach], rows[..., reach:right] = planes[..., :1], planes
    rows[..., right:] = planes[..., -1:]
    wider[..., :reach, :], wider[..., bottom:, :] = rows[..., :1, :], rows[..., -1:, :]
    return wider


def pictures(config: Config, current: Frame, reference: Frame) -> Pictures:
    """The samples that the matcher compares, with a margin of the range."""
    current_window, reference_window = np.zeros((2, STRIDE * STRIDE), np.uint8)
    windows = current_window, reference_window, np.zeros(config.block, np.uint8)
    no_bands = np.empty(0, np.int32)
    if config.domain == "pixel":
        frames = surround(config, np.stack([current, reference]))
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
        copy(pictures.reference, start, pictures.frames[1, y], at.tile_x, columns)
        if reach <= row < reach + config.block:
            copy(pictures.current, start, pictures.frames[0, y], at.tile_x, columns)


def _weighted_bands(config: Config, frame: Frame) -> np.ndarray:
    planes = surround(config, lifting.lift(frame, config.band_bits)).astype(np.int32)
    planes <<= np.array(bands.shifts(config.band_bits), np.int32)[:, None, None]
    return planes
