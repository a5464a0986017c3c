"""Random cores and video for Hypothesis, and short ways to run the model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from mvcore import open_clip
from mvcore_model.config import CHOICES, MAX_RANGE_Y, Config
from mvcore_model.engine import Model
from mvcore_model.errors import InputError
from mvcore_model.reference.core import Core
from mvcore_model.spec.settings import Settings
from verification import scenes
from verification.cores import EXAMPLE

VALUES = ["x", "y", "w", "h", "mvx", "mvy", "sad", "mode", "intra"]

# Several slots, with each kind of search and each option that keeps something for a block.
OVERLAPPED = [
    {"search": "predictive-wide", "overlap": 4},
    {"search": "new-three-step", "overlap": 2},
    {"search": "predictive-wide", "range": 16, "overlap": 2, "rate_cost": True, "border": "inside"},
    {"search": "adaptive", "overlap": 4, "range": 7},
    {"search": "adaptive", "overlap": 2, "domain": "wavelet", "eliminate": "staged"},
    {"search": "full", "overlap": 2, "eliminate": "sums", "rate_cost": True},
    {"search": "three-step", "overlap": 4, "metric": "variance", "decision": "variance"},
    {"search": "four-step", "overlap": 2, "decision": "tm5"},
]


def any_case(seed, fixed):
    """A core with the `fixed` options and any others that go with them, and three pairs for it."""
    random, config = np.random.default_rng(seed), Config(**fixed)
    others = [name for name in CHOICES if name not in fixed]
    for name in random.permutation(others)[: random.integers(len(others) + 1)]:
        with suppress(InputError):
            config = replace(config, **{name: CHOICES[name][random.integers(len(CHOICES[name]))]})
    parted = config.tiling.serial_walk
    if "range" not in fixed:
        ranges = [1, 2, 3, 7, 7, 8, 13, 16, 33, 64, 128]
        if config.search == "full":
            ranges = [1, 2] if parted and config.block > 16 else [1, 2, 5, 6]
        config = replace(config, range=int(random.choice(ranges)))
    if not {"range", "range_y"} & set(fixed) and random.random() < 0.4:
        config = replace(config, range_y=min(int(random.choice(ranges)), MAX_RANGE_Y))
    # Each part is a search, so a tree block takes as long as many plain ones.
    most = (
        (max(config.block + 4, 40), max(config.block, 24))
        if parted
        else (100, 60 + 8 * config.tile_rows)
    )
    size = tuple(int(random.integers(1, side + 1)) for side in most)
    return config, [
        (*scenes.any_pair(random, size, config.range), scenes.any_settings(random, config))
        for _ in range(2 if parted else 3)
    ]


def cases(**fixed):
    return st.integers(0, 2**32).map(lambda seed: any_case(seed, fixed))


def check_against_the_reference(config, pairs):
    model, reference = Model(config), Core(config)
    for pair in pairs:
        rows = reference.match(*pair)
        assert model.match(*pair)[list(rows.dtype.names)].tolist() == rows.tolist()
        assert model.statistics == reference.statistics


def named(fixed):
    return ",".join(f"{name}={value}" for name, value in fixed.items()).replace(EXAMPLE, "example")


def match(frames, settings=Settings(), **options):
    """The rows of a current frame and its reference, from a new core."""
    return Model(Config(**options)).match(*frames, settings)


def vectors(rows):
    return set(rows[["mvx", "mvy"]].tolist())


def clip(data, name, frames):
    """The first frames of a standard sequence."""
    with open_clip(next((data / "clips").glob(f"{name}_*")), frames=frames) as video:
        return [np.array(frame) for frame in video]
