"""What is measured of the difference between a block and its candidate at any vector."""

from typing import NamedTuple

from mvcore_model.fast.interpolator import sources
from mvcore_model.fast.simd import column_satd, column_sums
from mvcore_model.fast.window import Window
from mvcore_model.host.jit import inline, inner
from mvcore_model.tiling import BLOCK


class Sums(NamedTuple):
    """Over the differences of a 16x16 block."""

    sizes: int
    total: int
    squares: int


@inline
def sums(window: Window, corner: int, x: int, y: int) -> Sums:
    """Of the differences between the block at `corner` and the candidate at a vector."""
    stride, ours, theirs = window.stride, window.current, window.reference
    there = sources(stride, window.plane, corner, x, y)
    if there[0] == there[1]:
        return Sums(*column_sums(stride, ours, corner, theirs, there[:1], BLOCK, BLOCK))
    return Sums(*column_sums(stride, ours, corner, theirs, there, BLOCK, BLOCK))


@inline
def variance(total: int, squares: int) -> int:
    """256 times the variance of a block's values, from their sum and that of their squares."""
    return squares - total * total // (BLOCK * BLOCK)


@inner
def error(window: Window, satd: bool, corner: int, w: int, h: int, x: int, y: int) -> int:
    """The SAD or the SATD of a rectangle."""
    stride, ours, theirs, total = window.stride, window.current, window.reference, 0
    for left in range(0, w, BLOCK):
        here = corner + left
        there = sources(stride, window.plane, here, x, y)
        if satd:
            total += column_satd(stride, ours, here, theirs, there, w - left, h)
        else:
            total += column_sums(stride, ours, here, theirs, there, w - left, h)[0]
    return total
