"""Steady a shaking clip with the core's global vectors: stabilise.py CLIP STEADY.gif"""

import sys
from collections.abc import Iterator

import numpy as np
from PIL import Image

import mvcore

# The share of its offset that the picture keeps from frame to frame. The rest follows a pan.
KEPT = 0.95


def steadied(frames: list[np.ndarray]) -> Iterator[Image.Image]:
    flow, offset = mvcore.preset("flow"), np.zeros(2)
    yield Image.fromarray(frames[0])
    for field in mvcore.estimate(frames, flow.config, flow.settings):
        # The vector points from this frame to where its picture was in the frame before.
        offset = KEPT * offset + (field.statistics.mvx, field.statistics.mvy)
        picture = Image.fromarray(frames[field.frame])
        yield picture.rotate(0, Image.Resampling.BILINEAR, translate=tuple(offset))


if __name__ == "__main__":
    first, *others = steadied(list(mvcore.open_clip(sys.argv[1])))
    first.save(sys.argv[2], save_all=True, append_images=others, duration=40, loop=0)
