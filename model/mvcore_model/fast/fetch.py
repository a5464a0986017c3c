"""Fetch: the pixels of a frame whose samples are deeper than the core's."""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.spec.results import Frame
from mvcore_model.spec.samples import format_of


def pixels_of(config: Config, frame: Frame) -> Frame:
    """The bits that are kept of each word. A frame of bytes has only those."""
    if frame.dtype == np.uint8:
        return frame
    return (frame >> format_of(config).dropped).astype(np.uint8)
