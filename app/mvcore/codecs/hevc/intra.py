"""Planar and DC prediction (8.4.4.2).

The samples around a block of side n are one line of 4n + 1: up the column to its left, which is
twice its height, through the corner, and along the row above it.
"""

from mvcore.codecs.hevc.unit import (
    LARGEST_BLOCK,
    PLANAR,
    Z_ORDER,
    Unit,
    block_corner,
    block_side,
    halved,
    log2,
)
from mvcore.codecs.planes import GREY, LUMA, Numbers
from mvcore_model.host.jit import inner
from mvcore_model.spec.hevc import TREE
from mvcore_model.spec.results import Frame


@inner
def predict(unit: Unit, plane: int, block: int, decoded: Frame) -> None:
    """Put a block's prediction into its plane of the `decoded` picture."""
    (x, y), side = block_corner(unit, plane, block), block_side(unit, plane)
    _gather(unit.line, decoded, x, y, side, halved(plane))
    if unit.mode == PLANAR:
        if plane == LUMA:
            _smooth(unit.line, 4 * side)
        _planar(unit.line, decoded, x, y, side)
    else:
        _dc(unit.line, decoded, x, y, side, plane == LUMA and side < LARGEST_BLOCK)


@inner
def _gather(line: Numbers, decoded: Frame, x: int, y: int, side: int, shift: int) -> None:
    """A sample that is not decoded yet repeats the one before it, or else the first that is."""
    (height, width), now, found = decoded.shape, _turn(x << shift, y << shift), False
    for index in range(4 * side + 1):
        u, v = x - 1 + max(index - 2 * side, 0), y - 1 + max(2 * side - index, 0)
        if 0 <= u < width and 0 <= v < height and _turn(u << shift, v << shift) < now:
            for unknown in range(index if found else 0, index + 1):
                line[unknown] = decoded[v, u]
            found = True
        else:
            line[index] = line[index - 1] if found else GREY


@inner
def _turn(x: int, y: int) -> int:
    """A number that grows in the order in which the pixels of luma are coded."""
    return (y // TREE << 32) + x // TREE * TREE**2 + Z_ORDER[y % TREE, x % TREE]


@inner
def _smooth(line: Numbers, last: int) -> None:
    before = line[0]
    for index in range(1, last):
        before, line[index] = line[index], (before + 2 * line[index] + line[index + 1] + 2) >> 2


@inner
def _planar(line: Numbers, out: Frame, x: int, y: int, side: int) -> None:
    corner, bits = 2 * side, log2(side) + 1
    below, right = line[corner - 1 - side], line[corner + 1 + side]
    for v in range(side):
        for u in range(side):
            across = (side - 1 - u) * line[corner - 1 - v] + (u + 1) * right
            down = (side - 1 - v) * line[corner + 1 + u] + (v + 1) * below
            out[y + v, x + u] = (across + down + side) >> bits


@inner
def _dc(line: Numbers, out: Frame, x: int, y: int, side: int, blends: bool) -> None:
    """If it `blends`, the first row and column lean towards their neighbours."""
    corner, total = 2 * side, side
    for step in range(1, side + 1):
        total += line[corner - step] + line[corner + step]
    mean = total // (2 * side)
    for v in range(side):
        for u in range(side):
            out[y + v, x + u] = mean
    if blends:
        out[y, x] = (line[corner - 1] + 2 * mean + line[corner + 1] + 2) >> 2
        for step in range(1, side):
            out[y, x + step] = (line[corner + 1 + step] + 3 * mean + 2) >> 2
            out[y + step, x] = (line[corner - 1 - step] + 3 * mean + 2) >> 2
