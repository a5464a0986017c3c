"""Pictures in 4:2:0, and their margins."""

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import DEPTH
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

Planes = tuple[Frame, Frame, Frame]
Numbers = NDArray[np.int32]  # samples, levels or vectors, as compiled code works on them

LUMA, CB, CR = PLANES = (0, 1, 2)
GREY = 1 << DEPTH - 1

SIDES = (BLOCK, BLOCK // 2, BLOCK // 2)  # of a macroblock, in each plane


def checked(picture: Planes, width: int, height: int) -> Planes:
    """Refuse a picture that is not 8-bit 4:2:0 of this size."""
    chroma = (-(-height // 2), -(-width // 2))
    shapes = [plane.shape for plane in picture]
    if shapes != [(height, width), chroma, chroma] or any(p.dtype != np.uint8 for p in picture):
        raise InputError(f"every picture must be three uint8 planes, in 4:2:0 of {width}x{height}")
    return picture


def padded(picture: Planes, grain: int = BLOCK) -> Planes:
    """A copy with its edges repeated, until luma's sides are multiples of `grain`."""

    def pad(plane: Frame, side: int) -> Frame:
        margins = [(0, -length % side) for length in plane.shape]
        return np.ascontiguousarray(np.pad(plane, margins, mode="edge"))

    luma, cb, cr = map(pad, picture, (grain, grain // 2, grain // 2))
    return luma, cb, cr


def crop(planes: Planes, width: int, height: int) -> Planes:
    chroma = np.s_[: -(-height // 2), : -(-width // 2)]
    return planes[0][:height, :width], planes[1][chroma], planes[2][chroma]
