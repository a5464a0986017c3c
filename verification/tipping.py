"""Two frames that differ by one unit, of a pixel or of a setting, and that the model decides
differently. A sum or a comparison that is a unit off shows there, and hardly anywhere else."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.random import Generator

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.fast.core import Core
from mvcore_model.placement import place
from mvcore_model.spec.output import NEAR, SPREAD
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import MAX_QP, Settings
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK
from verification import scenes

DECISIONS = ("w", "h", "mvx", "mvy", "mode", "intra", "moving", "confidence", "skip")
GLOBAL = ("frame_mvx", "frame_mvy", "frame_valid")

# So many that a step of a fade changes one pixel by one level, or none.
FADE_STEPS = 2**20

Path = Callable[[int], Pair]


def pairs(random: Generator, config: Config) -> Iterator[Pair]:
    """The tipping points of one random scene: in a fade to another, and along each setting."""
    size = config.block * int(random.integers(1, 3)), config.block
    # In a faint picture a level changes a sum of squares by little.
    faint = int(random.choice([1, 4, 16]))
    current, reference = (one // faint for one in scenes.patchwork(random, size, config.range))
    settings = replace(scenes.any_settings(random, config), new_sequence=1)
    goal = scenes.any_pair(random, size, config.range)[0] // faint
    pair = current, reference, settings
    yield from along(config, fade(random, pair, goal), 0, FADE_STEPS)
    for name, ends in scenes.limits(config).items():
        if name != "new_sequence":
            yield from along(config, setting(pair, name), *ends)


def marks(random: Generator, config: Config) -> Iterator[Pair]:
    """The tipping points of trust and of motion, as a block that moves a little drowns in noise."""
    reference = scenes.texture(random, (BLOCK, BLOCK), random.choice([1.5, 3]))
    current = scenes.moved(reference, random.choice([-1, 1, 2]), 0)
    goal = scenes.pixels(current + random.normal(0, 25, current.shape))
    path = fade(random, (current, reference, Settings(new_sequence=1, moving_threshold=0)), goal)
    yield from along(config, path, 0, FADE_STEPS, ("moving", "confidence"))


def skips(random: Generator, config: Config) -> Iterator[Pair]:
    """The tipping points of a skip: as one half of a still block begins to move, and then along the
    charge for a split. At a high QP a level changes a cost by a unit or two."""
    reference = scenes.texture(random, (BLOCK, BLOCK), random.choice([1.5, 3]))
    moving = np.indices(reference.shape)[random.integers(2)] >= random.choice([0, CELL])
    goal = scenes.moved(reference, moving * random.choice([-2, -1, 1, 2]), 0)
    settings = Settings(new_sequence=1, qp=int(random.integers(36, MAX_QP)))
    path = fade(random, (reference, reference, settings), goal)
    for pair in along(config, path, 0, FADE_STEPS, ["skip"]):
        yield pair
        charged = setting(pair, "split_cost")
        yield from along(config, charged, *scenes.limits(config)["split_cost"], ["skip"])


def votes(random: Generator, config: Config) -> Iterator[Pair]:
    """The tipping points of the global vector, as one picture takes another's place cell by cell.
    Their blocks are flat, or have motions that lie just so far apart as the statistics look."""
    across, down = random.integers(2, 5, 2)
    reference = scenes.texture(random, (BLOCK * across, BLOCK * down), 2)
    apart = random.choice([0, 0, NEAR, NEAR + 1, SPREAD, SPREAD + 1], (3, 2))
    motions = (apart - random.integers(SPREAD, size=2)) * random.choice([-1, 1], 2)
    kinds = [*(scenes.moved(reference, *one) for one in motions), np.full_like(reference, 128)]
    y, x = np.indices(reference.shape)
    blocks = random.choice(4, (2, down, across), p=random.dirichlet([0.7] * 4))
    blocks[1] = (blocks[1] + random.integers(4)) % 4
    first, second = (np.choose(one[y // BLOCK, x // BLOCK], kinds) for one in blocks)
    turn = (y // BLOCK * across + x // BLOCK) * 4 + y // CELL % 2 * 2 + x // CELL % 2

    def path(cells: int) -> Pair:
        return np.where(turn < cells, second, first), reference, Settings(new_sequence=1)

    middle, end = 2 * across * down, 4 * across * down
    yield from along(config, path, 0, middle, GLOBAL)
    yield from along(config, path, middle, end, GLOBAL)


def fade(random: Generator, pair: Pair, goal: Frame) -> Path:
    """The current frame turns into `goal`, in `FADE_STEPS`."""
    current, reference, settings = pair[:3]
    change, dither = goal.astype(int) - current, random.integers(FADE_STEPS, size=goal.shape)

    def at(step: int) -> Pair:
        return scenes.pixels(current + (change * step + dither) // FADE_STEPS), reference, settings

    return at


def setting(pair: Pair, name: str) -> Path:
    current, reference, settings = pair[:3]
    return lambda value: (current, reference, replace(settings, **{name: value}))


def along(
    config: Config, path: Path, start: int, end: int, names: Sequence[str] = DECISIONS
) -> Iterator[Pair]:
    """Both sides of a tipping point, for each decision that differs between the path's ends."""
    core = Core(config)

    @cache
    def decisions(step: int) -> dict[str, object]:
        current, reference, settings = path(step)[:3]
        run = core.run(current, reference, place(config, settings, *current.shape[::-1]))
        found: dict[str, object] = {
            name: run.rows[name].tobytes() for name in run.rows.dtype.names or ()
        }
        if run.statistics:
            found |= {f"frame_{name}": one for name, one in run.statistics._asdict().items()}
        return {name: found[name] for name in names if name in found}

    def tip(name: str) -> int:
        """A step at which the decision is not what it was at the start, but was a step before."""
        first = decisions(start)[name]
        return start + bisect(range(start, end), False, key=lambda at: decisions(at)[name] != first)

    tips = {tip(name) for name, last in decisions(end).items() if last != decisions(start)[name]}
    for step in sorted(tips):
        yield from (path(step - 1), path(step))
