"""The most clocks that any video can cost.

A delay in one stage never makes another finish sooner. So the worst round is one in which nothing
is skipped or eliminated, the worst search follows the longest path through its rounds, and the
worst frame is made of such searches.
"""

from functools import cache
from itertools import zip_longest

import numpy as np

from mvcore_model.config import Config
from mvcore_model.memory import Memory
from mvcore_model.search.fixed import ADAPTIVE_PATHS
from mvcore_model.spec.order import order
from mvcore_model.spec.parts import Part, most_results, parts
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import frame_blocks
from mvcore_model.timing.fractional import slowest_programs
from mvcore_model.timing.longest import Node, longest_walk, nodes
from mvcore_model.timing.passage import Timeline
from mvcore_model.timing.record import Work
from mvcore_model.timing.timeline import timeline
from mvcore_model.timing.world import World
from mvcore_model.timing.worst import Ask, duration, durations

# A block's first part can make each uniter give up the three quarters that it has held back.
_MOST_GIVEN = np.array([4, 1, 1, 1]), np.array([4, 1, 1, 1, 1, 1, 1])


def bound(
    config: Config,
    settings: Settings,
    size: tuple[int, int],
    memory: Memory = Memory(),
    registered: bool = False,
) -> float:
    """The slowest frame of a size, with a consumer that is always ready, in clocks for each of its
    16x16 blocks. `registered` is as in `World`."""
    line = slowest_frame(config, settings, size, World(memory, registered))
    return line.clocks / frame_blocks(size)


def slowest_frame(
    config: Config, settings: Settings, size: tuple[int, int], world: World
) -> Timeline:
    """The latest clocks that any video can have."""
    blocks = order(config, size).blocks
    slowest = {n: slowest_batch(config, settings.budget, n) for n in np.unique(blocks).tolist()}
    done = np.concatenate([slowest[count] for count in blocks.tolist()])
    due = np.zeros((blocks.sum(), len(parts(config))), np.int64)
    parted = config.tiling.tree or config.tiling.shared
    due[:, -1] = most_results(config) // config.overlap if parted else 1
    programs = np.resize(slowest_programs(config), len(done))
    searches = np.cumsum(blocks * len(parts(config)))
    given = tuple(np.tile(each, len(blocks) * config.joins) for each in _MOST_GIVEN)
    work = Work(done, programs, np.cumsum(due), searches, given)
    return timeline(config, world, size, work)


@cache
def slowest_batch(config: Config, budget: int, blocks: int) -> np.ndarray:
    """For each search of so many blocks, or of a tree block, the latest that it can be done."""
    if config.overlap > 1:
        return np.array(durations(config, parts(config)[0], _widest_turns(config), blocks))
    shapes = {(part.per_group, part.beats): part for part in parts(config)}
    searches = {shape: _slowest_search(config, part, budget) for shape, part in shapes.items()}
    return np.array([searches[part.per_group, part.beats] for part in parts(config)])


def _slowest_search(config: Config, part: Part, budget: int) -> int:
    if config.plan.engine == "table":
        return longest_walk(config, part, nodes(config), budget)
    if config.plan.engine == "full":
        return duration(config, part, _widest_turns(config))
    longest = 0
    for path in ADAPTIVE_PATHS:
        clocks = duration(config, part, [Ask(members, members, back) for members, back in path])
        if config.budgeted:
            chain = [Node(members, 0, True, (at + 1,)) for at, (members, _) in enumerate(path)]
            clocks = min(clocks, longest_walk(config, part, chain, budget))
        longest = max(longest, clocks)
    return longest


def _widest_turns(config: Config) -> list[Ask]:
    """For a search with no loop: in each turn, the widest rounds that it can ask for there."""
    plan = config.plan
    if plan.engine == "full":
        turns = [[1] * config.hinted + [config.widest_round]]
    elif plan.engine == "adaptive":
        turns = [[max(rounds)[0]] for rounds in zip_longest(*ADAPTIVE_PATHS, fillvalue=(0, 0))]
    else:
        turns = plan.widest_turns
    return [
        Ask(members, members, back=int(at == 0), report=at == len(turn) - 1)
        for turn in turns
        for at, members in enumerate(turn)
    ]
