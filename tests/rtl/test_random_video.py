"""Thousands of blocks for each stage, in the C++ harness. They reach what the short lockstep runs
of `test_core.py` do not: every width and height, a full ring, long histories, and near ties."""

from contextlib import closing

import numpy as np
import pytest

from mvcore_cosim.engine import Rtl
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from verification import scenes, soak
from verification.cores import CORES

CLOCKS = 250_000  # for each of these
WORLDS = ((Memory(), Stalls()), (Memory(2, 2, 0, 3), Stalls(0.5, 1)))


def faint(random, size, reach):
    """Motion in a picture of a few levels, where many costs are a unit apart, or equal."""
    return tuple(frame // 64 for frame in scenes.patchwork(random, size, reach))


@pytest.mark.parametrize(
    "name",
    ["default", "mpeg2", "shared", "slots", "diamond", "inside-parts", "far", "flow", "epzs"],
)
def test_every_column_is_the_models(name):
    config, random = CORES[name], np.random.default_rng(0)
    tiles = max(CLOCKS // 15 // soak.tile_clocks(config), 2)
    for memory, stalls in WORLDS:
        model, clocks, size = Model(config, memory, stalls), 0, None
        with closing(Rtl(config, memory, stalls=stalls)) as rtl:
            while clocks < CLOCKS:
                if not size or random.random() < 0.6:
                    size = soak.any_size(random, config, int(tiles ** random.uniform(0.5, 1)) + 1)
                scene = faint if random.random() < 0.3 else scenes.any_pair
                pair = *scene(random, size, config.range), scenes.any_settings(random, config)
                rows = rtl.match(*pair)
                soak.compare(rows, model.match(*pair), f"{size}, {pair[2]}")
                assert rtl.statistics == model.statistics
                clocks += rows["cycles"].sum()
