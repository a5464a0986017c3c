"""The runs that a core gets in the test suite: few clocks, chosen to fill its bins."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import cuts, depths
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.shares import CELL, SPLITS, Split
from mvcore_model.tiling import BLOCK
from verification import bins, controls, edges, follow, quarter, scenes, skewed
from verification.watch import Run

SIZES = ((1, 1), (8, 8), (15, 67), (17, 16), (40, 24), (40, 24))
TRIES = 1000


def runs(config: Config) -> list[Run]:
    """Each of the first three ends in a reset in mid-frame, which the next must not notice."""
    random, side = np.random.default_rng(1), config.block
    usual = _usual(config)
    lowest, highest = (
        Settings(**{name: both[end] for name, both in scenes.limits(config).items()})
        for end in (0, 1)
    )

    def pair(size: scenes.Size, settings: Settings = usual) -> Pair:
        return *scenes.patchwork(random, size, config.range), settings

    wide, black = (config.tile[0] + 1, 9), np.zeros((16, 16), np.uint8)
    if _slow(config):
        sized, extreme = (
            [pair((side + 6 if side == 16 else 9, side + 2))],
            [(black, ~black, highest)],
        )
    else:
        around_the_ring = min(Geometry(config).ring + 17, config.max_size[0])
        ragged = [(width, 2) for width in range(2, Geometry(config).piece)]
        sized = [*map(pair, (*ragged, *SIZES)), pair((around_the_ring, 9)), pair(wide, lowest)]
        extreme = [(black, ~black, highest), (~black, black, highest)]
    aimed = (
        *edges.pairs(config, usual),
        *_aimed(config, usual),
        *quarter.narrow_pairs(config, usual),
        *skewed.pairs(config, usual),
        *quarter.panned_pairs(config, usual),
    )
    return [
        Run([*sized, pair(wide)], cut="probe_busy"),
        Run([*extreme, pair(wide)], Memory(1, 1), Stalls(), cut="data_ready"),
        Run([pair(wide, lowest)], Memory(3, 64, 5, 2), Stalls(0.9, 2), cut="result_valid"),
        *follow.runs(config, usual),
        *controls.runs(config, usual),
        Run([*_searching(config, random), *aimed]),
    ]


def brief(config: Config) -> list[Pair]:
    """A few thousand clocks, which is as much as cocotb does in a second."""
    random, sizes = np.random.default_rng(0), [(9, 9)] if _slow(config) else [(33, 17)] * 2
    return [(*scenes.patchwork(random, size, config.range), _usual(config)) for size in sizes]


def _usual(config: Config) -> Settings:
    # Five candidates find the motions of `cut_up`, and a tree block has hundreds of parts.
    few = config.block == 64 and config.tiling.serial_walk
    return Settings(lambda_=4 * config.rate_cost, budget=5 if few else Settings.budget)


def _slow(config: Config) -> bool:
    """Whether one tile takes thousands of clocks."""
    return config.tiling.serial_walk or config.domain == "wavelet"


def _searching(config: Config, random: Generator) -> Iterator[Pair]:
    """Random frames, of which the model picks those that lead the search to most that is new."""
    model, missing = Model(config), bins.of_searching(config)
    offered: list[tuple[Pair, set[str], int]] = []
    sides = [config.block] if config.tiling.serial_walk else [16, 16, 32, config.block + 32]
    widths, heights = (sides + [tile] * (tile > max(sides)) for tile in config.tile)
    while len(offered) < TRIES and missing.difference(*(reached for _, reached, _ in offered)):
        for scene in (*scenes.SCENES, _stripes):
            size = int(random.choice(widths)), int(random.choice(heights))
            settings = replace(scenes.any_settings(random, config), new_sequence=1)
            pair: Pair = *scene(random, size, config.range), settings
            trace = model.trace(*pair)
            offered.append((pair, bins.searching(config, pair, trace.signals()), trace.clocks))
    while useful := [entry for entry in offered if entry[1] & missing]:
        pair, reached, _ = max(useful, key=lambda entry: len(entry[1] & missing) / entry[2])
        missing -= reached
        yield pair


def _stripes(random: Generator, size: scenes.Size, reach: int) -> tuple[Frame, Frame]:
    """Light and dark change places, so opposite vectors tie."""
    light = np.indices(size[::-1])[random.integers(2)] // random.choice([1, 2, 5]) % 2
    return scenes.pixels(200 * light), scenes.pixels(200 - 200 * light)


def _aimed(config: Config, settings: Settings) -> Iterator[Pair]:
    """Motion into each area of `adaptive`, motion that only the frame before foretells, and motions
    that make each shape the cheapest."""
    for centre in bins.areas(config):
        reference = scenes.texture(np.random.default_rng(0), (32, 32))
        yield scenes.moved(reference, *centre), reference, Settings(l1=0, l2=0, new_sequence=1)
    for side in (1, 0) if config.plan.exits else ():
        reference = scenes.texture(np.random.default_rng(0), (2 * BLOCK, BLOCK))
        current = scenes.moved(reference, 0, 2 * (np.arange(2 * BLOCK) // BLOCK == side))
        yield current, reference, replace(settings, new_sequence=side)
    for split in SPLITS if config.tiling.shared else ():
        yield *split_up(split), settings
    for level in range(depths(config) - 1):
        yield *cut_up(config, config.block >> level), settings


def split_up(split: Split) -> tuple[Frame, Frame]:
    """A block whose shared parts move by turns, and a still one to its right."""
    moving = np.zeros((BLOCK, 2 * BLOCK), int)
    for x, y, w, h in split.parts:
        moving[y : y + h, x : x + w] = (x + y) // CELL % 2
    reference = scenes.texture(np.random.default_rng(0), moving.shape[::-1], 2)
    return scenes.moved(reference, moving, 0), reference


def cut_up(config: Config, side: int) -> tuple[Frame, Frame]:
    """A row of tree blocks whose units of one size have two motions, which meet in every way."""
    count, marks = config.block // side, []
    for cut in cuts(config)[1::2]:
        marks.append(np.pad(np.ones((cut.h, cut.w), int), ((0, 4 - cut.h), (0, 4 - cut.w))))
    if count > 1 or depths(config) == 2:  # else other frames have whole and quartered tree blocks
        marks += [np.zeros((4, 4), int), np.kron(np.eye(2, dtype=int), np.ones((2, 2), int))]
    # At the right border the motion may be illegal.
    columns = (-(-len(marks) // count**2) + (config.border == "inside")) * count
    grid = [[marks[(x * count + y) % len(marks)] for x in range(columns)] for y in range(count)]
    moving = np.kron(np.block(grid), np.ones((side // 4, side // 4), int))
    reference = scenes.texture(np.random.default_rng(side), moving.shape[::-1], 1)
    return scenes.moved(reference, moving, 0), reference
