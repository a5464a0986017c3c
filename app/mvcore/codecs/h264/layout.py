"""A picture's slices and its share of the intra refresh, as the controls that tell a core of them.

The refresh is a band of intra columns that crosses the picture from left to right. The columns
behind it are *clean*: they are predicted only from clean columns. Intra 16x16 looks only to the
left and upwards, and nothing is deblocked, so no constrained intra prediction is needed.
"""

import numpy as np

from mvcore_model.errors import InputError
from mvcore_model.spec.control_word import FARTHEST
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.standards import H264
from mvcore_model.tiling import BLOCK


def cut_into_slices(controls: Controls, count: int) -> None:
    """Of equal length, as nearly as can be."""
    if count > controls.size:
        raise InputError(f"a picture of {controls.size} macroblocks cannot have {count} slices")
    controls["starts_slice"].flat[np.arange(count) * controls.size // count] = True


def refresh(controls: Controls, step: int, steps: int) -> None:
    """Make a picture one of the `steps` of a refresh."""
    clean, end = (controls.shape[1] * done // steps for done in (step, step + 1))
    controls["intra"][:, clean:end] = True
    # A vector between pixels makes the filter read beyond the two that it lies between. Chroma's
    # reads one pixel of luma further at most, which is less.
    room = BLOCK * np.arange(clean)[::-1] - H264.apron
    controls["right"][:, :clean] = np.minimum(room, FARTHEST)
