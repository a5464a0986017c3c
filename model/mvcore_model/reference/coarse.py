"""The coarse stage: a search of the whole range on small copies of the frames.

Neighbours' vectors cannot find a move that none of them has made. So both frames are shrunk to the
means of 4x4 pixels, where a block is only 16 values and the range has a sixteenth of the vectors,
and all of those are scored. The winners are the block's *seeds*, which a search then refines.

The vectors fall into four classes, as even or odd along each axis, and each class gives a seed.
Around one clear match these are the four nearest coarse vectors. Where the small picture is in
doubt, they are four different guesses.
"""

from itertools import product

import numpy as np

from mvcore_model.reference import window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.selector import NO_WINNER, key_of
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import MEAN_SHIFT, SHRINK, SIDE


def seeds(
    current: Samples, reference: Samples, block: Box, reach: tuple[int, int]
) -> dict[str, Vector]:
    """A block's seeds by name, in pixels. They lie within the range, `reach`, but may point
    outside the frame. A class with no vector in the range gives (0, 0)."""
    right, down = (pixels // SHRINK for pixels in reach)
    ours = shrink(window.read(current, block))
    theirs = shrink(window.read(reference, _grown(block, SHRINK * right, SHRINK * down)))

    winners = dict.fromkeys(SEEDS, NO_WINNER)
    for u, v in product(range(-right, right + 1), range(-down, down + 1)):
        candidate = theirs[down + v :, right + u :][:SIDE, :SIDE]
        key = key_of(int(np.abs(ours - candidate).sum()), Vector(SHRINK * u, SHRINK * v))
        name = SEEDS[u % 2 + 2 * (v % 2)]
        winners[name] = min(winners[name], key)
    return {name: key.vector for name, key in winners.items()}


def shrink(pixels: Samples) -> Samples:
    """The mean of each 4x4 pixels, cut to its top bits."""
    height, width = pixels.shape
    cells = pixels.reshape(height // SHRINK, SHRINK, width // SHRINK, SHRINK)
    return cells.sum(axis=(1, 3)) >> MEAN_SHIFT


def _grown(box: Box, across: int, down: int) -> Box:
    return Box(box.x - across, box.y - down, box.w + 2 * across, box.h + 2 * down)
