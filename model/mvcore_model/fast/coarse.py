"""The coarse stage's values: each block's seeds, from a scan of the whole range on 4x4 means.

The hardware scores a run of vectors for one block at a time. The model scores one vector for all
blocks at a time, in plain loops that the compiler turns into vector code.
"""

from functools import cache
from typing import cast

import numpy as np
from numba import types

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.window import Window
from mvcore_model.host.jit import compiled, inline
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import LEAN, LEAN_STEPS, MEAN_SHIFT, SHRINK, SIDE, Scan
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

    seeds, vectors = np.zeros((rows, columns, len(SEEDS), 2), np.int16), _vectors(right, down)
    classes, shifts = (vectors & 1) @ (1, 2), np.add(vectors, (right, down))  # from the margin on
    if config.smooth:
        _lean(ours, theirs, shape[1], shifts, classes, vectors, seeds)
    else:
        for number in np.unique(classes):
            own = classes == number
            winners = _scan(ours, theirs, shape[1], shifts[own], rows * shape[1])
            seeds[:, :, number] = vectors[own][winners.reshape(rows, -1)[:, :columns]]
    seeds *= SHRINK * QUARTERS
    return cast(Array[Seed], seeds.ravel().view(Seed.dtype))


@cache
def _vectors(right: int, down: int) -> np.ndarray:
    """All (u, v), in the order in which they win a tie."""
    vectors = [(u, v) for v in range(-down, down + 1) for u in range(-right, right + 1)]
    return np.array(sorted(vectors, key=lambda vector: abs(vector[0]) + abs(vector[1])), np.int64)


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
        _add_costs(ours, theirs, stride, shifts[number], 0, costs)
        for block in range(blocks):
            winners[block] = number if costs[block] < lowest[block] else winners[block]
            costs[block], lowest[block] = 0, min(costs[block], lowest[block])
    return winners


@compiled
def _lean(
    ours: np.ndarray,
    theirs: np.ndarray,
    stride: int,
    shifts: np.ndarray,
    classes: np.ndarray,
    vectors: np.ndarray,
    seeds: np.ndarray,
) -> None:
    """Fill in the seeds. Each block needs the winner of the one before, so a row's costs wait."""
    for row in range(len(seeds)):
        costs, winner = np.zeros((len(shifts), seeds.shape[1]), np.uint16), 0
        for number in range(len(shifts)):
            _add_costs(ours, theirs, stride, shifts[number], row * stride, costs[number])
        for column in range(seeds.shape[1]):
            x, y = vectors[winner, 0], vectors[winner, 1]
            lowest, least = np.full(seeds.shape[2], _NO_COST), _NO_COST
            for number in range(len(shifts)):
                u, v, own = vectors[number, 0], vectors[number, 1], classes[number]
                steps = min(abs(u - x) + abs(v - y), LEAN_STEPS) * (column > 0)
                cost = types.int64(costs[number, column]) + LEAN * steps
                if cost < lowest[own]:
                    lowest[own], seeds[row, column, own, 0], seeds[row, column, own, 1] = cost, u, v
                if cost < least:
                    least, winner = cost, number


@inline
def _add_costs(
    ours: np.ndarray,
    theirs: np.ndarray,
    stride: int,
    shift: np.ndarray,
    first: int,
    costs: np.ndarray,
) -> None:
    """Of the blocks from the `first` on, at one shift."""
    for place in range(SIDE * SIDE):
        y, x = place // SIDE, place % SIDE
        u, v = x + shift[0], y + shift[1]
        here = ours[y, x][first:]
        there = theirs[v % SIDE, u % SIDE][first + v // SIDE * stride + u // SIDE :]
        for block in range(len(costs)):
            costs[block] += max(here[block], there[block]) - min(here[block], there[block])
