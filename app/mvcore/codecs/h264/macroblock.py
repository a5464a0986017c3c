"""The macroblock that is being coded. Compiled code passes this one record around."""

from typing import Annotated

import numpy as np

from mvcore.codecs.planes import LUMA, PLANES, SIDES, Numbers, Planes
from mvcore_model.host.jit import inner
from mvcore_model.structs import Struct

# The kinds of macroblock. The first four are the shapes of its partitions, and equal its mb_type.
P_16X16, P_16X8, P_8X16, P_8X8, P_SKIP, I_16X16, I_PCM = range(7)


# The residual is coded in 4x4 blocks. Each plane has so many, in this order of their corners.
BLOCKS = (16, 4, 4)
BLOCK_X = np.array([0, 4, 0, 4, 8, 12, 8, 12] * 2)
BLOCK_Y = np.array([0, 0, 4, 4] * 2 + [8, 8, 12, 12] * 2)


class Macroblock(Struct):
    """Chroma uses the first 8x8 of its samples, and the first four of its blocks."""

    column: int
    row: int
    has_left: int  # whether that neighbour lies in the picture, and in the same slice
    has_top: int
    has_top_left: int
    qp: int
    predicted: int  # whether it lies in a P picture
    kind: int
    intra_mode: int
    drops_luma: int  # whether its luma goes without a residual, as the core asked
    luma_pattern: int  # a bit for each 8x8 quarter that has levels
    chroma_pattern: int  # 0 for no levels, 1 for DC levels only, 2 for AC levels too
    source: Annotated[Numbers, (np.int32, (3, 16, 16))]  # by plane, y and x
    samples: Annotated[Numbers, (np.int32, (3, 16, 16))]  # the prediction, then the reconstruction
    levels: Annotated[Numbers, (np.int32, (3, 16, 16))]  # by plane and block, in zigzag order
    dc_levels: Annotated[Numbers, (np.int32, (3, 16))]  # where a plane codes them apart
    mvd: Annotated[Numbers, (np.int32, (4, 2))]  # each partition's vector minus its predictor
    block: Annotated[Numbers, (np.int32, 16)]  # room for a transform, in raster order
    dc: Annotated[Numbers, (np.int32, 16)]  # and for that of a plane's DC coefficients


@inner
def locate(mb: Macroblock, address: int, first: int, columns: int) -> None:
    """In a slice that starts at the address `first`."""
    mb.row, mb.column = address // columns, address % columns
    mb.has_left, mb.has_top = mb.column > 0 and address > first, address - columns >= first
    mb.has_top_left = mb.column > 0 and address - columns > first


@inner
def load(mb: Macroblock, source: Planes) -> None:
    for plane in PLANES:
        side, pixels = SIDES[plane], source[plane]
        for y in range(side):
            for x in range(side):
                mb.source[plane, y, x] = pixels[side * mb.row + y, side * mb.column + x]


@inner
def store(mb: Macroblock, decoded: Planes) -> None:
    """An I_PCM macroblock decodes to its source."""
    samples = mb.source if mb.kind == I_PCM else mb.samples
    for plane in PLANES:
        side, pixels = SIDES[plane], decoded[plane]
        for y in range(side):
            for x in range(side):
                pixels[side * mb.row + y, side * mb.column + x] = samples[plane, y, x]


@inner
def codes_dc_apart(mb: Macroblock, plane: int) -> bool:
    """Whether the DC coefficients of a plane's blocks have a transform of their own."""
    return plane != LUMA or mb.kind == I_16X16


@inner
def count_levels(levels: Numbers) -> int:
    count = 0
    for index in range(len(levels)):
        count += levels[index] != 0
    return count


@inner
def clamp(value: int, highest: int) -> int:
    return min(max(value, 0), highest)
