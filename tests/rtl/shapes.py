"""How the benches of the window and the SAD array name a part's beats."""

import numpy as np

from mvcore_model.reference import sad_array
from mvcore_model.spec.parts import parts


def one_of_each_shape(config):
    """Of equal parts, the last: it lies farthest from its block's corner."""
    return list({(part.w, part.h): part for part in parts(config)}.values())


def used(config, part):
    """Whether each place of the array holds a sample of the part, by beat, lane and column."""
    return sad_array.beats(np.ones((part.h, part.w), int), config.lanes) == 1


def cell(part, beat):
    group, index = divmod(beat, part.per_group)
    return {"group": group, "index": index}
