"""The most clocks that any video can cost.

No event comes earlier because one of its causes came later. So the worst round is one in which
nothing is skipped or eliminated, the worst block follows the longest path through its search, and
the worst frame is made of such blocks.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config, blocks_in
from mvcore_model.memory import Memory
from mvcore_model.record import JOB, ROUND, TALLY, Wait
from mvcore_model.search.fixed import ADAPTIVE_PATHS
from mvcore_model.search.patterns import SQUARE
from mvcore_model.search.plan import Row
from mvcore_model.search.table import ORIGIN
from mvcore_model.settings import Settings
from mvcore_model.timing.schedule import latencies, schedule
from mvcore_model.timing.timeline import timeline


class _Round(NamedTuple):
    members: int
    scored: int
    back: int  # it needs the winner of the round this far back; 0 for none


class _Node(NamedTuple):
    """A round in the graph of a search. Nodes are numbered from 0; any higher number is the end."""

    members: int
    fewest: int  # that are scored, unless the budget cuts it
    waited: bool
    stays: tuple[int, ...]  # what may follow in any case
    moves: tuple[int, ...] = ()  # what follows only a better vector


def bound(
    config: Config, settings: Settings, size: tuple[int, int], memory: Memory | None = None
) -> float:
    """Clocks per block over the slowest frame of a size, with a consumer that is always ready."""
    blocks = blocks_in(size[0]) * blocks_in(size[1])
    durations = np.full(blocks, longest_block(config, settings.budget), np.int64)
    line = timeline(config, memory or Memory(), size[0], durations)
    return float(line.results[-1, 1] + 1) / blocks


@cache
def longest_block(config: Config, budget: int) -> int:
    """The most clocks from a block's start until its result can be stored."""
    if config.plan.engine == "table":
        return _longest_walk(config, [_node(config, row) for row in config.plan.rows], budget)
    if config.plan.engine == "full":
        area = (2 * config.range + 1) ** 2
        hint = [_Round(1, 1, 0)] if config.eliminate == "sums" else []
        return _duration(config, [*hint, _Round(area, area, 0)])
    longest = 0
    for path in ADAPTIVE_PATHS:
        clocks = _duration(config, [_Round(members, members, back) for members, back in path])
        if config.budgeted:
            chain = [_Node(members, 0, True, (at + 1,)) for at, (members, _) in enumerate(path)]
            clocks = min(clocks, _longest_walk(config, chain, budget))
        longest = max(longest, clocks)
    return longest


def _node(config: Config, row: Row) -> _Node:
    members, reach = config.plan.patterns[row.pattern], config.range
    fewest = 0
    if config.border == "edge" and not config.plan.skips_repeats:
        centres = np.arange(-reach, reach + 1) if row.around != ORIGIN else np.zeros(1, int)
        across = np.array([abs(centres + member.x) <= reach for member in members], int)
        down = np.array([abs(centres + member.y) <= reach for member in members], int)
        fewest = int((down.T @ across).min())
    stays = [row.following[0], row.cheap] if row.wait and row.limit >= 0 else [row.following[0]]
    return _Node(
        len(members),
        fewest,
        row.wait,
        tuple(state - 1 for state in stays),
        tuple(state - 1 for state in row.following[1:]),
    )


def _longest_walk(config: Config, nodes: Sequence[_Node], budget: int) -> int:
    """The longest way through a graph. A loop ends because it uses up the budget or, without one,
    because each move is to a vector that was not the best before."""
    lead_in, lead_out = _Round(1, 0, 0), _Round(1, 0, 1)
    empty = _duration(config, [lead_in, lead_out])

    @cache
    def clocks(members: int, scored: int, waited: bool) -> int:
        rounds = [lead_in, _Round(members, scored, 1), _Round(1, 0, int(waited))]
        return _duration(config, rounds) - empty

    longest: dict[tuple[int, int], int] = {}

    def onward(at: int, left: int) -> int:
        if at >= len(nodes) or left < 0:
            return 0
        if (at, left) not in longest:
            longest[at, left] = max(options(nodes[at], left))
        return longest[at, left]

    def options(node: _Node, left: int) -> list[int]:
        if not config.budgeted:
            rest = [onward(at, left) for at in node.stays]
            rest += [onward(at, left - 1) for at in node.moves]
            return [clocks(node.members, node.members, node.waited) + max(rest)]
        if left < node.fewest and node.waited:
            return [clocks(node.members, left, True)]
        return [
            clocks(node.members, scored, node.waited)
            + max(onward(at, left - scored) for at in node.stays + (node.moves if scored else ()))
            for scored in range(min(node.fewest, left), min(node.members, left) + 1)
        ]

    most = budget if config.budgeted else (2 * config.range + 1) ** 2
    for left in range(most + 1):  # from the bottom up, which keeps the recursion shallow
        for at in range(len(nodes)):
            onward(at, left)
    return _duration(config, [lead_in]) - clocks(1, 0, True) + onward(0, most)


def _duration(config: Config, path: Sequence[_Round]) -> int:
    """Time a made-up record by the same rule as a real one."""
    work = [(entry.back, False, _jobs(config, entry)) for entry in path]
    if config.subpel == "half":
        work.append((0, True, [(Wait.PATTERN, config.beats + abs(y)) for _, y in SQUARE]))
    rounds = np.zeros(len(work), ROUND)
    rounds["after"] = [at - back if 0 < back <= at else -1 for at, (back, _, _) in enumerate(work)]
    rounds["fine"] = [fine for _, fine, _ in work]
    rounds["end"] = np.cumsum([len(posted) for _, _, posted in work])
    rounds["report"] = True
    jobs = np.zeros(rounds["end"][-1], JOB)
    jobs["wait"], jobs["beats"] = np.concatenate([posted for _, _, posted in work]).T
    tally = np.zeros(1, TALLY)[0]
    tally["rounds"], tally["after"] = len(rounds), len(path) - 1
    return schedule(latencies(config), tally, rounds, jobs)


def _jobs(config: Config, entry: _Round) -> list[tuple[int, int]]:
    """What each job of the worst round waits for, and its beats."""
    if config.eliminate == "none":
        skipped = entry.members - entry.scored
        return [(Wait.PATTERN, 1)] * skipped + [(Wait.PATTERN, config.beats)] * entry.scored
    jobs: list[tuple[int, int]] = [(Wait.PATTERN, 1)] * entry.members
    beats = range(0 if config.eliminate == "sums" else 1, config.beats)
    for beat, alive in zip(beats, range(entry.scored, 0, -1), strict=False):
        jobs.append((Wait.PASS, config.beats - beat))
        if alive > 1:
            jobs += [(Wait.LEADER, 1)] + [(Wait.NOTHING, 1)] * (alive - 1)
    return jobs
