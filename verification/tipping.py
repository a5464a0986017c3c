"""Two frames that differ by one unit, of a pixel or of a setting, and that the model decides
differently. A sum or a comparison that is a unit off shows there, and hardly anywhere else."""

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from numpy.random import Generator

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.fast.core import Core
from mvcore_model.memory import place
from mvcore_model.spec.results import Frame
from verification import scenes

DECISIONS = ("w", "h", "mvx", "mvy", "mode", "intra", "moving", "skip")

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

    def setting(name: str) -> Path:
        return lambda value: (current, reference, replace(settings, **{name: value}))

    yield from along(config, fade(random, (current, reference, settings), goal), 0, FADE_STEPS)
    for name, ends in scenes.limits(config).items():
        if name != "new_sequence":
            yield from along(config, setting(name), *ends)


def fade(random: Generator, pair: Pair, goal: Frame) -> Path:
    """The current frame turns into `goal`, in `FADE_STEPS`."""
    current, reference, settings = pair[:3]
    change, dither = goal.astype(int) - current, random.integers(FADE_STEPS, size=goal.shape)

    def at(step: int) -> Pair:
        return scenes.pixels(current + (change * step + dither) // FADE_STEPS), reference, settings

    return at


def along(
    config: Config, path: Path, start: int, end: int, names: Sequence[str] = DECISIONS
) -> Iterator[Pair]:
    """Both sides of a tipping point, for each decision that differs between the path's ends."""
    core = Core(config)

    @cache
    def decisions(step: int) -> dict[str, bytes]:
        current, reference, settings = path(step)[:3]
        rows = core.run(current, reference, place(config, settings, *current.shape[::-1])).rows
        return {name: rows[name].tobytes() for name in names if name in (rows.dtype.names or ())}

    def tip(name: str) -> int:
        """A step at which the decision is not what it was at the start, but was a step before."""
        first = decisions(start)[name]
        return start + bisect(range(start, end), False, key=lambda at: decisions(at)[name] != first)

    tips = {tip(name) for name, last in decisions(end).items() if last != decisions(start)[name]}
    for step in sorted(tips):
        yield from (path(step - 1), path(step))
