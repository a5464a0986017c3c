"""The most clocks that any video can cost.

No event comes earlier because one of its causes came later. So the worst round is one in which
nothing is skipped or eliminated, the worst search follows the longest path through its rounds, and
the worst frame is made of such searches.
"""

from functools import cache
from itertools import zip_longest

import numpy as np

from mvcore_model.memory import Memory
from mvcore_model.spec.config import Config, blocks_in
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import Part, levels, most_results, parts
from mvcore_model.spec.search.fixed import ADAPTIVE_PATHS
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.longest import Node, longest_walk, nodes
from mvcore_model.timing.timeline import Work, timeline
from mvcore_model.timing.worst import Round, duration, time_rounds


def bound(
    config: Config,
    settings: Settings,
    size: tuple[int, int],
    memory: Memory = Memory(),
    registered: bool = False,
) -> float:
    """The slowest frame of a size, with a consumer that is always ready, in clocks for each of its
    16x16 blocks. `registered` is as for `timeline`."""
    across, down = config.tiles(*size)
    ready = slowest_tile(config, settings.budget)
    counts = np.full(across, len(ready))
    if config.overlap > 1:
        counts[-1] = (blocks_in(size[0]) - 1) % config.overlap + 1
    row = np.concatenate([ready[:count] for count in counts])
    work = Work(np.tile(row, down), np.cumsum(np.tile(counts, down)))
    line = timeline(config, memory, size[0], work, registered=registered)
    return float(line.results[-1, 1] + 1) / (blocks_in(size[0]) * blocks_in(size[1]))


@cache
def slowest_tile(config: Config, budget: int) -> tuple[int, ...]:
    """For each result of a tile, the latest clock from its start on which it can be ready."""
    if config.overlap > 1:
        return _slowest_turns(config)
    if not config.shaped:
        return (_slowest_search(config, parts(config)[0], budget),)
    shapes = {(part.per_group, part.beats): part for part in parts(config)}
    searches = {shape: _slowest_search(config, part, budget) for shape, part in shapes.items()}
    clocks = sum(searches[part.per_group, part.beats] + Latency.walk for part in parts(config))
    return (clocks + Latency.weigh + Latency.close * levels(config),) * most_results(config)


def _slowest_search(config: Config, part: Part, budget: int) -> int:
    if config.plan.engine == "table":
        return longest_walk(config, part, nodes(config), budget)
    if config.plan.engine == "full":
        hint = [Round(1, 1, 0)] if config.hinted else []
        return duration(config, part, [*hint, Round(config.widest_round, config.widest_round, 0)])
    longest = 0
    for path in ADAPTIVE_PATHS:
        clocks = duration(config, part, [Round(members, members, back) for members, back in path])
        if config.budgeted:
            chain = [Node(members, 0, True, (at + 1,)) for at, (members, _) in enumerate(path)]
            clocks = min(clocks, longest_walk(config, part, chain, budget))
        longest = max(longest, clocks)
    return longest


def _slowest_turns(config: Config) -> tuple[int, ...]:
    """Every block takes, in each turn, the widest rounds that any search can ask for in it."""
    plan, tags = config.plan, range(config.overlap)
    rounds: list[Round] = []
    latest: dict[int, int] = {}
    for states in [*(plan.waves or []), set()]:
        chains = [[len(plan.patterns[row.pattern]) for row in plan.chain(s)][::-1] for s in states]
        widest = [max(sizes) for sizes in zip_longest(*chains, fillvalue=0)][::-1] or [0]
        for tag in tags:
            for at, members in enumerate(widest):
                waits = at == 0 and tag in latest
                rounds.append(Round(members, members, len(rounds) - latest[tag] if waits else 0))
            latest[tag] = len(rounds) - 1
    timed, _ = time_rounds(config, parts(config)[0], rounds)
    return tuple(int(timed["settled"][latest[tag]]) + 2 * Latency(config).turn for tag in tags)
