"""The coarse stage's values: each block's seeds, from a scan of the whole range on 4x4 means.

The hardware scores a run of vectors for one block at a time. The model scores one vector for all
blocks at a time, in plain loops that the compiler turns into vector code.
"""

from functools import cache
from typing import cast

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.window import Window
from mvcore_model.host.jit import compiled
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import MEAN_SHIFT, SHRINK, SIDE, Scan
from mvcore_model.structs import Array, Int16, Struct
from mvcore_model.tiling import BLOCK

_NO_COST = np.iinfo(np.uint16).max


class Seed(Struct):
    """A vector, in quarter pixels."""

    x: Int16
    y: Int16


def seeds_of(config: Config, window: Window, size: tuple[int, int]) -> Array[Seed]:
    """Block by block in raster order, and in each as in `SEEDS`. A search that is centred on no
    seed gets none."""
    if not config.plan.seeds:
        return Seed.zeros(0)
    (width, height), (right, down) = config.tiling.covered(size), Scan(config).reach
    columns, rows = width // BLOCK, height // BLOCK
    # In blocks, with room for every vector. A row more takes what the last row's spare end reads.
    shape = rows + -(-2 * down // SIDE) + 1, columns + -(-2 * right // SIDE)
    ours = _planes(_means(window, window.current, (width, height), (0, 0)), shape)
    theirs = _planes(_means(window, window.reference, (width, height), (right, down)), shape)

    seeds = np.zeros((rows, columns, len(SEEDS), 2), np.int16)
    for number, vectors in enumerate(_classes(right, down)):
        if len(vectors):
            shifts = np.add(vectors, (right, down))  # from the corner of the margin
            winners = _scan(ours, theirs, shape[1], shifts, rows * shape[1])
            seeds[:, :, number] = vectors[winners.reshape(rows, -1)[:, :columns]]
    seeds *= SHRINK * QUARTERS
    return cast(Array[Seed], seeds.ravel().view(Seed.dtype))


@cache
def _classes(right: int, down: int) -> list[np.ndarray]:
    """For each seed its vectors (u, v), in the order in which they win a tie."""
    vectors = [(u, v) for v in range(-down, down + 1) for u in range(-right, right + 1)]
    vectors.sort(key=lambda vector: abs(vector[0]) + abs(vector[1]))
    return [
        np.array([(u, v) for u, v in vectors if (u & 1) + 2 * (v & 1) == number], np.int64)
        for number in range(len(SEEDS))
    ]


def _means(
    window: Window, picture: np.ndarray, size: tuple[int, int], margin: tuple[int, int]
) -> np.ndarray:
    """Shrink a frame of some size, with a margin of so many means on each side."""
    top, left = divmod(window.origin, window.stride)
    across, down = SHRINK * margin[0], SHRINK * margin[1]
    pixels = picture.reshape(-1, window.stride)
    pixels = pixels[top - down : top + size[1] + down, left - across : left + size[0] + across]
    rows = pixels.reshape(-1, SHRINK, pixels.shape[1]).sum(axis=1, dtype=np.uint16)
    return np.right_shift(sum(rows[:, column::SHRINK] for column in range(SHRINK)), MEAN_SHIFT)


def _planes(means: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """For each place (y, x) in a block, a flattened plane with that mean of every block."""
    rows, columns = shape
    whole = np.zeros((rows * SIDE, columns * SIDE), np.uint8)
    whole[: means.shape[0], : means.shape[1]] = means
    planes = whole.reshape(rows, SIDE, columns, SIDE).transpose(1, 3, 0, 2)
    return np.ascontiguousarray(planes).reshape(SIDE, SIDE, -1)


@compiled
def _scan(
    ours: np.ndarray, theirs: np.ndarray, stride: int, shifts: np.ndarray, blocks: int
) -> np.ndarray:
    """For each block, the number of the first of the shifts at which it costs least."""
    costs, lowest = np.empty(blocks, np.uint16), np.empty(blocks, np.uint16)
    winners = np.empty(blocks, np.uint16)
    for block in range(blocks):
        costs[block], lowest[block] = 0, _NO_COST
    for number in range(len(shifts)):
        for place in range(SIDE * SIDE):
            y, x = place // SIDE, place % SIDE
            u, v = x + shifts[number, 0], y + shifts[number, 1]
            here, there = ours[y, x], theirs[v % SIDE, u % SIDE][v // SIDE * stride + u // SIDE :]
            for block in range(blocks):
                costs[block] += max(here[block], there[block]) - min(here[block], there[block])
        for block in range(blocks):
            winners[block] = number if costs[block] < lowest[block] else winners[block]
            costs[block], lowest[block] = 0, min(costs[block], lowest[block])
    return winners
