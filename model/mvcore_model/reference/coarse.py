"""The coarse stage: a search of the whole range on small copies of the frames.

Neighbours' vectors cannot find a move that none of them has made. So both frames are shrunk to the
means of 4x4 pixels, where a block is only 16 values and the range has a sixteenth of the vectors,
and all of those are scored. The winners are the block's *seeds*, which a search then refines.

The vectors fall into four classes, as even or odd along each axis, and each class gives a seed.
Around one clear match these are the four nearest coarse vectors. Where the small picture is in
doubt, they are four different guesses.

Sixteen means often match in the wrong place. A core that smooths wants the true motion, so there a
block *leans* to the winner of the block on its left.
"""

from itertools import product

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference import window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.selector import NO_WINNER, key_of
from mvcore_model.search.table import SEEDS
from mvcore_model.spec.coarse import LEAN, LEAN_STEPS, MEAN_SHIFT, SHRINK, SIDE


def seeds(
    current: Samples,
    reference: Samples,
    block: Box,
    reach: tuple[int, int],
    towards: Vector | None = None,
) -> dict[str, Vector]:
    """A block's seeds by name, in pixels, the best first. They lie within the range, `reach`, but
    may point outside the frame. A class with no vector in the range gives (0, 0)."""
    right, down = (pixels // SHRINK for pixels in reach)
    ours = shrink(window.read(current, block))
    theirs = shrink(window.read(reference, _grown(block, SHRINK * right, SHRINK * down)))

    winners = dict.fromkeys(SEEDS, NO_WINNER)
    for u, v in product(range(-right, right + 1), range(-down, down + 1)):
        candidate, vector = theirs[down + v :, right + u :][:SIDE, :SIDE], (SHRINK * u, SHRINK * v)
        cost = int(np.abs(ours - candidate).sum())
        if towards:
            steps = int(np.abs(np.subtract(vector, towards)).sum()) // SHRINK
            cost += LEAN * min(steps, LEAN_STEPS)
        name = SEEDS[u % 2 + 2 * (v % 2)]
        winners[name] = min(winners[name], key_of(cost, Vector(*vector)))
    return {name: winners[name].vector for name in sorted(winners, key=winners.__getitem__)}


class Stage:
    """Gives the seeds of a frame's blocks, each after the one on its left."""

    def __init__(self, config: Config, current: Samples, reference: Samples) -> None:
        self._config, self._planes = config, (current, reference)
        self._winners: dict[int, Vector] = {}  # the latest in each row

    def seeds(self, block: Box) -> dict[str, Vector]:
        if not self._config.coarse:
            return {}
        towards = self._winners.get(block.y) if self._config.smooth else None
        found = seeds(*self._planes, block, self._config.reach, towards)
        self._winners[block.y] = next(iter(found.values()))
        return found


def shrink(pixels: Samples) -> Samples:
    """The mean of each 4x4 pixels, cut to its top bits."""
    height, width = pixels.shape
    cells = pixels.reshape(height // SHRINK, SHRINK, width // SHRINK, SHRINK)
    return cells.sum(axis=(1, 3)) >> MEAN_SHIFT


def _grown(box: Box, across: int, down: int) -> Box:
    return Box(box.x - across, box.y - down, box.w + 2 * across, box.h + 2 * down)
