"""Where frames and results lie in memory, and the bytes that a bench puts there."""

from collections.abc import Sequence
from dataclasses import replace
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import WHITE, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.samples import format_of
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK, blocks_in


def place(config: Config, settings: Settings, width: int, height: int) -> Settings:
    """Fill in the size, and put the reference and then the current frame at the start of memory.

    The two get different strides, so that a core which mixed them up would be caught.
    """
    config.check_size(width, height)
    geometry = Geometry(config)
    columns, rows = plane_size(config, width, height)
    stride = -(-columns * geometry.sample_bytes // geometry.bus_bytes) * geometry.bus_bytes
    wider = stride + geometry.bus_bytes
    return replace(
        settings,
        width=width,
        height=height,
        reference_address=0,
        reference_stride=wider,
        current_address=wider * rows * geometry.planes,
        current_stride=stride,
        band_stride=wider * rows if geometry.planes > 1 else 0,
    )


def plane_size(config: Config, width: int, height: int) -> tuple[int, int]:
    """The columns and rows of a plane in memory. The lifting rounds frames up to whole blocks."""
    if config.domain == "wavelet":
        return BLOCK * blocks_in(width), BLOCK * blocks_in(height)
    return width, height


def luma_plane(config: Config, frame: Frame) -> np.ndarray:
    """A frame's words in the core's sample format. If it has only the bits that fetch keeps, the
    others are noise, which no result may depend on."""
    stored = format_of(config)
    word = np.dtype(f"<u{stored.size}")
    if frame.itemsize == stored.size:
        return np.ascontiguousarray(frame, word)
    random = np.random.default_rng(crc32(frame.tobytes()))
    noise = random.integers(0, 256**stored.size, frame.shape, word)
    ignored = ~word.type(WHITE << stored.dropped)
    return np.ascontiguousarray(frame.astype(word) << stored.dropped | noise & ignored, word)


def padded_rows(config: Config, frames: Sequence[Frame], alignment: int) -> NDArray[np.uint8]:
    """The bytes of some frames, by frame and row, with a stride that is a multiple of so many."""
    rows = np.array([luma_plane(config, frame) for frame in frames]).view(np.uint8)
    return np.pad(rows, ((0, 0), (0, 0), (0, -rows.shape[2] % alignment)))


def image(settings: Settings, current: np.ndarray, reference: np.ndarray) -> NDArray[np.uint8]:
    """The bytes of a memory that holds both frames, each an array of planes, where `settings` says.

    What lies between the rows is junk, which no result may depend on.
    """
    frames = (
        (current, settings.current_address, settings.current_stride),
        (reference, settings.reference_address, settings.reference_stride),
    )
    size = max(
        address + (len(planes) - 1) * settings.band_stride + planes.shape[1] * stride
        for planes, address, stride in frames
    )
    memory = np.resize(np.arange(251, dtype=np.uint8), size)
    for planes, address, stride in frames:
        for band, plane in enumerate(planes):
            samples = np.ascontiguousarray(plane, plane.dtype.newbyteorder("<")).view(np.uint8)
            start = address + band * settings.band_stride
            rows = memory[start : start + len(plane) * stride].reshape(-1, stride)
            rows[:, : samples.shape[1]] = samples
    return memory


def buffered(config: Config, rows: Rows) -> Rows:
    """A frame's results as the writer leaves them: for each cell in raster order, the result that
    covers it."""
    across, down = (
        int(max(rows[at] + rows[side])) // config.tiling.cell for at, side in ("xw", "yh")
    )
    cells = np.zeros((down, across), rows.dtype)
    for row in rows:
        x, y, w, h = (row[name] // config.tiling.cell for name in "xywh")
        cells[y : y + h, x : x + w] = row
    return cells.ravel()
