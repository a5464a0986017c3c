"""Everything that the compiled stages share while they work on a block, and the one order."""

from typing import NamedTuple

import numpy as np

from mvcore_model.jit import inline
from mvcore_model.record import Record

# A key is one integer that sorts as (cost, |x| + |y|, y, x) does, so the lowest key wins.
Key = int
NO_KEY = 2**62
_BIAS = 512


@inline
def key_of(cost: int, x: int, y: int) -> Key:
    """The key of a vector in half pixels."""
    return cost << 32 | (abs(x) + abs(y)) << 20 | (y + _BIAS) << 10 | (x + _BIAS)


@inline
def cost_of(key: Key) -> int:
    return key >> 32


@inline
def halves_of(key: Key) -> tuple[int, int]:
    return (key & 1023) - _BIAS, (key >> 10 & 1023) - _BIAS


@inline
def vector_of(key: Key) -> tuple[int, int]:
    """The vector in whole pixels."""
    x, y = halves_of(key)
    return x >> 1, y >> 1


STATE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("column", "row"),  # in blocks
            *("current", "reference"),  # the block's top-left sample in each flattened frame
            *("left", "right", "top", "bottom"),  # the legal vectors, inclusive, in whole pixels
            *("predicted_x", "predicted_y"),  # for the rate cost
            "number",  # of blocks since the model was made: `seen` is never cleared
            *("budget", "spent", "ended"),
            *("points", "work", "busy"),
            "label",  # of the best candidate, since the last round was asked for
            "evenest",  # the key of the spread winner
        )
    ]
)

# A candidate under elimination.
LIVE = np.dtype([("key", np.int64), ("sad", np.int64), ("label", np.int64)])


class Pictures(NamedTuple):
    """Both frames with their edges repeated, flattened; in the domain that is not used, empty."""

    current: np.ndarray
    reference: np.ndarray
    current_bands: np.ndarray
    reference_bands: np.ndarray
    tile: np.ndarray  # for each position of a tile, the offset of its sample in the bands
    stride: int


class Tables(NamedTuple):
    """The search's plan, as arrays."""

    members: np.ndarray  # x and y in half pixels, and label, of all the patterns in a row
    starts: np.ndarray  # where each pattern starts, and the last one ends
    steps: np.ndarray
    following: np.ndarray


class Block(NamedTuple):
    config: Record
    settings: Record
    state: Record
    tally: Record
    pictures: Pictures
    tables: Tables
    vectors: np.ndarray  # the neighbour store, with a border of (0, 0)
    thresholds: np.ndarray
    best: np.ndarray  # the best key of each tag
    latest: np.ndarray  # the last round of each tag
    seen: np.ndarray  # for each vector, the number of the last block that scored it
    live: np.ndarray
    rounds: np.ndarray
    jobs: np.ndarray
