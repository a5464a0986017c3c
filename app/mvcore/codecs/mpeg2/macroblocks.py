"""Pictures as arrays of (row, column, 6 blocks, 64 samples), and their motion compensation."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mvcore.codecs.planes import SIDES, Planes, padded
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.tiling import BLOCK

# In pixels. Both axes share an f_code, and the Main profile allows a vertical one of 5 at most.
LONGEST_VECTOR = 127

Blocks = NDArray[np.int16]
Vectors = NDArray[np.int64]  # (row, column, x and y), in half pixels
Flags = NDArray[np.bool_]

_HALF = BLOCK // 2


def split(picture: Planes) -> Blocks:
    """A picture's macroblocks, with its edges repeated to fill the last ones."""
    return _from_tiles(*map(_tiles, padded(picture), SIDES))


def _tiles(plane: Frame, side: int) -> Frame:
    return plane.reshape(len(plane) // side, side, -1, side).swapaxes(1, 2)


def _from_tiles(luma: NDArray[np.integer], *chroma: NDArray[np.integer]) -> Blocks:
    grid = luma.shape[:2]
    quarters = luma.reshape(*grid, 2, _HALF, 2, _HALF).swapaxes(3, 4)
    parts = [tiles.reshape(*grid, -1, _HALF**2) for tiles in (quarters, *chroma)]
    return np.concatenate(parts, axis=2, dtype=np.int16)


def join(blocks: Blocks) -> Planes:
    """The planes of whole macroblocks, clipped to 8 bits."""
    rows, columns = blocks.shape[:2]
    samples = blocks.clip(0, 255).astype(np.uint8).reshape(rows, columns, 3, 2, _HALF, _HALF)
    luma = samples[:, :, :2].transpose(0, 2, 4, 1, 3, 5).reshape(rows * BLOCK, -1)
    cb, cr = samples[:, :, 2].transpose(2, 0, 3, 1, 4).reshape(2, rows * _HALF, -1)
    return luma, cb, cr


def motion(rows: Rows, grid: tuple[int, ...]) -> tuple[Vectors, Flags]:
    """An engine's results as vectors and intra flags. Intra macroblocks get the vector (0, 0)."""
    if len(rows) != grid[0] * grid[1]:
        raise InputError(f"{len(rows)} vectors were given for {grid[0] * grid[1]} macroblocks")
    intra = rows["intra"].reshape(grid).copy()
    vectors = np.rint(2 * np.stack([rows["mvx"], rows["mvy"]], axis=-1)).astype(np.int64)
    vectors = vectors.reshape(*grid, 2) * ~intra[..., None]
    corners = _corners(grid, BLOCK)
    targets = 2 * corners + vectors
    if (targets < 0).any() or (targets > 2 * corners[-1, -1]).any():
        raise InputError("MPEG-2 allows no vector that leaves the frame: use the border `inside`")
    if np.abs(vectors).max() > 2 * LONGEST_VECTOR:
        raise InputError(f"a vector is longer than {LONGEST_VECTOR} pixels")
    return vectors, intra


def predict(reference: Planes, vectors: Vectors, moved: Frame | None = None) -> Blocks:
    """Chroma moves by half of each vector, rounded towards zero. A core may have `moved` the luma
    already."""
    halved = np.sign(vectors) * (np.abs(vectors) // 2)
    luma = _displaced(reference[0], vectors, BLOCK) if moved is None else _tiles(moved, BLOCK)
    return _from_tiles(luma, *(_displaced(plane, halved, _HALF) for plane in reference[1:]))


def _corners(grid: tuple[int, ...], side: int) -> Vectors:
    y, x = np.indices(grid)
    return np.stack([x, y], axis=-1) * side


def _displaced(plane: Frame, vectors: Vectors, side: int) -> Blocks:
    whole, half = np.divmod(vectors, 2)
    corners = _corners(vectors.shape[:2], side) + whole
    windows = sliding_window_view(np.pad(plane, (0, 1)), (side + 1, side + 1))
    tiles = windows[corners[..., 1], corners[..., 0]].astype(np.int16)
    across, down = (half[..., axis, None, None] > 0 for axis in (0, 1))
    # A whole-pixel axis counts its sample twice, so that one rounding serves all four cases.
    pairs = tiles[..., :-1] + np.where(across, tiles[..., 1:], tiles[..., :-1])
    return (pairs[..., :-1, :] + np.where(down, pairs[..., 1:, :], pairs[..., :-1, :]) + 2) >> 2
