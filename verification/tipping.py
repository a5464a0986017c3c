"""Two frames that differ by one unit, of a pixel or of a setting, and that the model decides
differently. A sum or a comparison that is a unit off shows there, and hardly anywhere else."""

from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.random import Generator

from mvcore_cosim.lockstep import Pair
from mvcore_model.fast.core import Core
from mvcore_model.memory import place
from mvcore_model.spec.config import Config
from verification import scenes

DECISIONS = ("w", "h", "mvx", "mvy", "mode", "intra", "moving")

# So many that a step of a fade changes one pixel by one level, or none.
FADE_STEPS = 2**20

Path = Callable[[int], Pair]


def pairs(random: Generator, config: Config) -> Iterator[Pair]:
    """For one random scene: both sides of a point at which a decision tips, for each decision that
    changes during a fade to another scene, or between the limits of a setting."""
    size = config.block * int(random.integers(1, 3)), config.block
    # In a faint picture a level changes a sum of squares by little.
    faint = random.choice([1, 4, 16])
    current, reference = (one // int(faint) for one in scenes.patchwork(random, size, config.range))
    settings = place(config, replace(scenes.any_settings(random, config), new_sequence=1), *size)
    change = scenes.any_pair(random, size, config.range)[0] // faint - current
    dither = random.integers(FADE_STEPS, size=change.shape)

    def fade(step: int) -> Pair:
        return scenes.pixels(current + (change * step + dither) // FADE_STEPS), reference, settings

    def setting(name: str) -> Path:
        return lambda value: (current, reference, replace(settings, **{name: value}))

    core = Core(config)
    yield from _along(core, fade, 0, FADE_STEPS)
    for name, ends in scenes.limits(config).items():
        if name != "new_sequence":
            yield from _along(core, setting(name), *ends)


def _along(core: Core, path: Path, start: int, end: int) -> Iterator[Pair]:
    @cache
    def decisions(step: int) -> dict[str, bytes]:
        rows = core.run(*path(step)).rows
        return {name: rows[name].tobytes() for name in DECISIONS if name in rows.dtype.fields}

    def tip(name: str) -> int:
        """A step at which the decision is not what it was at the start, but was a step before."""
        first = decisions(start)[name]
        return start + bisect(range(start, end), False, key=lambda at: decisions(at)[name] != first)

    tips = {tip(name) for name, last in decisions(end).items() if last != decisions(start)[name]}
    for step in sorted(tips):
        yield from (path(step - 1), path(step))
