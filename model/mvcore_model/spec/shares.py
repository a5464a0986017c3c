"""Shared partitions: the three ways to split a 16x16 block, whose parts share its one search."""

from typing import NamedTuple

from mvcore_model.tiling import BLOCK

# The side of a cell. A block is four of them, which are numbered in raster order.
CELL = BLOCK // 2
CELLS = 4


class Share(NamedTuple):
    """A part, in pixels from its block's corner."""

    x: int
    y: int
    w: int
    h: int

    @property
    def cells(self) -> list[int]:
        columns, rows = range(self.x, self.x + self.w, CELL), range(self.y, self.y + self.h, CELL)
        return [2 * (y // CELL) + x // CELL for y in rows for x in columns]


class Split(NamedTuple):
    parts: tuple[Share, ...]
    bits: int  # that the standard spends on its type, beyond those of a block that is not split

    def charge(self, weight: int, split_cost: int) -> int:
        return weight * self.bits + split_cost


def _split(w: int, h: int, bits: int) -> Split:
    corners = ((x, y) for y in range(0, BLOCK, h) for x in range(0, BLOCK, w))
    return Split(tuple(Share(x, y, w, h) for x, y in corners), bits)


WHOLE = Share(0, 0, BLOCK, BLOCK)

# In the order of H.264's `mb_type`. On a tie the earlier one wins.
SPLITS = (_split(BLOCK, CELL, 2), _split(CELL, BLOCK, 2), _split(CELL, CELL, 8))
SHARES = tuple(part for split in SPLITS for part in split.parts)


def sources(part: Share) -> tuple[list[tuple[int, int]], int | None]:
    """The cells from which H.264 predicts a part's vector, as (x, y) from the block's first cell:
    to its left, above it, above right and above left. With them comes the number of the one that
    the part takes alone, if it has such a favourite."""
    x, y, w = part.x // CELL, part.y // CELL, part.w // CELL
    cells = [(x - 1, y), (x, y - 1), (x + w, y - 1), (x - 1, y - 1)]
    if part.w == part.h:
        return cells, None
    return cells, (1 - y if part.w > part.h else 2 * x)
