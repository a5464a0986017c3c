"""The rectangles of a tile, and how the array covers one."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.tiling import BLOCK, SMALLEST_UNIT

# The sides of every part are multiples of this.
GRAIN = 4

# A part this narrow is folded: its lower half lies beside its upper half in the array.
FOLD = BLOCK // 2


class Cut(NamedTuple):
    """A part of a unit, in quarters of its side, and how far adaptive range lets it search beyond
    the whole unit's vector."""

    x: int
    y: int
    w: int
    h: int
    margin: int


def cuts(config: Config) -> tuple[Cut, ...]:
    """The whole unit, and then the two parts of each cut. On a tie the earlier cut wins."""
    places = {"symmetric": (2,), "all": (2, 1, 3)}.get(config.partitions, ())
    horizontal = [
        Cut(0, y, 4, h, 4 if at == 2 else 8) for at in places for y, h in ((0, at), (at, 4 - at))
    ]
    vertical = [Cut(y, x, h, w, margin) for x, y, w, h, margin in horizontal]
    return Cut(0, 0, 4, 4, 0), *horizontal, *vertical


def depths(config: Config) -> int:
    """How many sizes of unit there are."""
    return (config.block // SMALLEST_UNIT).bit_length() if config.tiling.serial_walk else 1


def most_results(config: Config) -> int:
    """How many results a batch of blocks, or a tree block, can give."""
    return config.overlap * 4 ** (depths(config) - 1 + config.tiling.in_cells)


class Part(NamedTuple):
    """In pixels from the tile's corner. `cut` is 0 for a whole unit, and even for a second part."""

    x: int
    y: int
    w: int
    h: int
    depth: int  # of its unit in the quadtree
    cut: int
    margin: int
    closes: int  # how many units are complete after it
    rows: int  # that the array takes: half of a folded part's
    per_group: int  # beats for each group of 16 columns
    beats: int
    load: int  # the clocks that the array takes before its search


@lru_cache(maxsize=8)  # a tree block has hundreds, and each frame asks several times
def parts(config: Config) -> tuple[Part, ...]:
    """A tile's parts in the order of their searches: a unit, its cuts, and then its quarters."""
    return tuple(_unit(config, 0, 0, 0, 1))


def _unit(config: Config, x: int, y: int, depth: int, closes: int) -> Iterator[Part]:
    side, leaf = config.block >> depth, depth == depths(config) - 1
    for number, cut in enumerate(cuts(config)[: 1 if leaf else None]):
        left, top, w, h = (quarters * side // 4 for quarters in cut[:4])
        rows = h // 2 if w <= FOLD else h
        per_group = -(-rows // config.lanes)
        beats = per_group * -(-w // BLOCK)
        shape = rows, per_group, beats, len(Latency(config).load(beats))
        yield Part(x + left, y + top, w, h, depth, number, cut.margin, closes * leaf, *shape)
    for quarter in range(0 if leaf else 4):
        left, top = (side // 2 * bit for bit in (quarter & 1, quarter >> 1))
        yield from _unit(config, x + left, y + top, depth + 1, 1 + closes * (quarter == 3))
