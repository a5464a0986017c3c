"""Fetch: the pixels of a frame whose samples are deeper than the core's."""

import numpy as np

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.results import Frame
from mvcore_model.spec.samples import format_of


def pixels(config: Config, frame: Frame) -> Frame:
    """The top 8 bits of each word's sample, with no rounding. A frame of bytes has only those."""
    if frame.dtype == np.uint8:
        return frame
    stored = format_of(config)
    samples = frame // 2**stored.low % 2**stored.depth
    return (samples // 2 ** (stored.depth - DEPTH)).astype(np.uint8)
