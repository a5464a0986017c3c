"""The coding unit that is being coded. Compiled code passes this one record around."""

from typing import Annotated

import numpy as np

from mvcore.codecs.planes import CB, CR, LUMA, Numbers
from mvcore_model.host.jit import inner
from mvcore_model.spec.hevc import GRAIN, TREE, WHOLE
from mvcore_model.structs import Struct

INTER, INTRA, PCM = range(3)  # the kinds of unit. A skipped one is inter
PLANAR, DC = range(2)  # the intra modes

LARGEST_BLOCK = 32  # of a transform, and of PCM
NO_MERGE = -1

# When each pixel of a CTU is coded, by y and x: the bits of those two, interleaved.
_SPREAD = np.array([int(f"{position:b}", 4) for position in range(TREE)])
Z_ORDER = 2 * _SPREAD[:, None] + _SPREAD


class Unit(Struct):
    """A unit is one transform block in each plane, or four."""

    x: int
    y: int
    side: int
    cut: int  # the shape that the core has given it
    qp: int
    predicted: int  # whether it lies in a P picture
    kind: int
    mode: int  # if it is intra
    merge: Annotated[Numbers, (np.int32, 2)]  # for each part: its merge candidate, or NO_MERGE
    predictor: Annotated[Numbers, (np.int32, 2)]  # without one: which of AMVP's two it takes
    mvd: Annotated[Numbers, (np.int32, (2, 2))]  # and its vector minus that predictor
    coded: Annotated[Numbers, (np.int32, 3)]  # for each plane, a bit for each block with levels
    levels: Annotated[Numbers, (np.int32, (3, 4, 32, 32))]  # by plane, block, y and x
    # Room to work in: for the transforms, the filter, and the samples around an intra block.
    block: Annotated[Numbers, (np.int32, (32, 32))]
    spare: Annotated[Numbers, (np.int32, (32, 32))]
    filtered: Annotated[Numbers, (np.int32, (TREE + 8, TREE))]
    line: Annotated[Numbers, (np.int32, 4 * 32 + 1)]


@inner
def halved(plane: int) -> int:
    """The shift from a position in luma to that in a plane."""
    return int(plane != LUMA)


@inner
def blocks(unit: Unit, plane: int) -> int:
    """The transform of an inter unit that is cut splits once (7.4.9.8), but not below 4x4."""
    is_cut = unit.kind == INTER and unit.cut != WHOLE and unit.side >> halved(plane) > GRAIN
    return 4 if is_cut or unit.side > LARGEST_BLOCK else 1


@inner
def block_side(unit: Unit, plane: int) -> int:
    return unit.side >> halved(plane) + (blocks(unit, plane) > 1)


@inner
def block_corner(unit: Unit, plane: int, block: int) -> tuple[int, int]:
    """In the picture's plane."""
    shift, side = halved(plane), block_side(unit, plane)
    return (unit.x >> shift) + block % 2 * side, (unit.y >> shift) + block // 2 * side


@inner
def has_levels(unit: Unit) -> bool:
    return (unit.coded[LUMA] | unit.coded[CB] | unit.coded[CR]) != 0


@inner
def log2(number: int) -> int:
    """Rounded down."""
    bits = 0
    while number >> (bits + 1):
        bits += 1
    return bits


@inner
def clamp(value: int, lowest: int, highest: int) -> int:
    return min(max(value, lowest), highest)
