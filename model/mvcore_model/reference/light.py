"""The light filter: each pixel less the mean of the 8x8 pixels that end at it.

What changes slowly across the picture is in that mean too, so it drops out. The filter is the same
at every pixel, so whatever moves in the frames moves in the same way in its samples.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mvcore_model.config import WHITE
from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.light import BOX, BOX_SHIFT, GREY, LEAD, ROW_SHIFT
from mvcore_model.spec.results import Frame


def without_light(frame: Frame) -> Samples:
    """Of a frame whose edges repeat. The result goes on to the right and downwards until the box
    has left the frame. From there on, and above and to the left, its own edges repeat."""
    pixels = np.pad(frame.astype(np.int64), LEAD, "edge")
    rows = sliding_window_view(pixels, BOX, axis=1).sum(axis=-1) >> ROW_SHIFT
    twice_the_mean = sliding_window_view(rows, BOX, axis=0).sum(axis=-1) >> BOX_SHIFT
    return (GREY + 2 * pixels[LEAD:, LEAD:] - twice_the_mean).clip(0, WHITE)
