"""Everything that the compiled stages share while they work on a block, and the one order."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast.interpolator import FRACTION
from mvcore_model.host.jit import inline
from mvcore_model.timing.record import Record

# A key is one integer that sorts as (cost, |x| + |y|, y, x) does, so the lowest key wins.
Key = int
NO_KEY = 2**62
_BIAS = 512


@inline
def key_of(cost: int, x: int, y: int) -> Key:
    """The key of a place: a vector with `FRACTION` bits below the point."""
    return cost << 32 | (abs(x) + abs(y)) << 20 | (y + _BIAS) << 10 | (x + _BIAS)


@inline
def cost_of(key: Key) -> int:
    return key >> 32


@inline
def place_of(key: Key) -> tuple[int, int]:
    return (key & 1023) - _BIAS, (key >> 10 & 1023) - _BIAS


@inline
def vector_of(key: Key) -> tuple[int, int]:
    """The vector in whole pixels."""
    x, y = place_of(key)
    return x >> FRACTION, y >> FRACTION


STATE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("tile_x", "tile_y"),  # in pixels
            *("column", "row"),  # the block's place in the neighbour store
            *("origin", "corner"),  # the tile's and the part's first sample in the window, or bands
            *("w", "h", "rows", "per_group", "beats"),  # as in `parts.Part`
            *("left", "right", "top", "bottom"),  # the legal vectors, inclusive, in whole pixels
            "radius",  # of the widest ring that is scored
            *("predicted_x", "predicted_y"),  # for the rate cost
            *("kept_x", "kept_y"),  # the centre of the last round
            "number",  # of searches in this frame: `seen` is never cleared
            *("budget", "spent", "ended"),
            *("points", "work", "busy"),  # of the tile
            "earlier_points",  # of its searches before this one
            "evenest",  # the key of the spread winner
            "whole",  # the key of the cost winner before the half-pixel step
        )
    ]
)

# What the selector keeps for each tag: the best key, its label since the last round was asked
# for, that round, and the state of the search that runs under it.
TAG = np.dtype([(name, np.int64) for name in ("best", "label", "latest", "state")])

# A part that was searched.
FOUND = np.dtype([(name, np.int64) for name in ("key", "sad", "mode", "intra")])

# A unit of the quadtree whose choice is still open.
UNIT = np.dtype(
    [
        ("whole", np.int64),  # the key of its whole-pixel winner
        ("cost", np.int64),  # of the best of its own cuts so far, which has
        ("first", np.int64),  # the parts from this one
        ("end", np.int64),  # up to this one
        ("quarters", np.int64),  # the cost of splitting it, so far
        ("mark", np.int64),  # where its parts begin among the chosen
    ]
)


class Pictures(NamedTuple):
    """Both frames with their edges repeated; in the domain that is not used, empty."""

    frames: np.ndarray  # the current one and the reference
    current: np.ndarray  # the tile's window on each, flattened
    reference: np.ndarray
    row: np.ndarray  # room for a row of interpolated samples
    current_bands: np.ndarray
    reference_bands: np.ndarray
    tile: np.ndarray  # for each position of a block, the offset of its sample in the bands
    stride: int  # of the window, or of the bands


class Tables(NamedTuple):
    """The search's plan, as arrays."""

    members: np.ndarray  # the place, label and radius of all the patterns in a row
    starts: np.ndarray  # where each pattern starts, and the last one ends
    steps: np.ndarray
    following: np.ndarray


class Block(NamedTuple):
    """Compiled code gets this by address, from `address.address_of`."""

    config: Record
    settings: Record
    latency: Record
    state: Record
    tally: Record
    pictures: Pictures
    tables: Tables
    parts: np.ndarray
    vectors: np.ndarray  # the neighbour store, with a border of (0, 0)
    thresholds: np.ndarray
    tags: np.ndarray
    seen: np.ndarray  # for each tag and vector, the number of the last search that scored it
    units: np.ndarray
    found: np.ndarray  # each part of the tile
    chosen: np.ndarray  # the numbers of those that tile it
    launches: np.ndarray
    rounds: np.ndarray
    jobs: np.ndarray
