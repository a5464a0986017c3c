"""The longest way through the graph of a search's rounds."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mvcore_model.config import Config
from mvcore_model.search.plan import Row
from mvcore_model.search.table import ORIGIN
from mvcore_model.spec.parts import Part, cuts
from mvcore_model.timing.worst import Ask, duration


class Node(NamedTuple):
    """A round. Nodes are numbered from 0, and any higher number is the end."""

    members: int
    fewest: int  # that are scored, unless the budget cuts it
    waited: bool
    stays: tuple[int, ...]  # what may follow in any case
    moves: tuple[int, ...] = ()  # what follows only a better vector


def nodes(config: Config) -> list[Node]:
    """The graph of a table search."""
    return [
        Node(
            len(config.plan.patterns[row.pattern]),
            _fewest(config, row),
            row.wait,
            (row.following[0] - 1, *([row.cheap - 1] if row.wait and row.limit else [])),
            tuple(state - 1 for state in row.following[1:]),
        )
        for row in config.plan.rows
    ]


def _fewest(config: Config, row: Row) -> int:
    """How many members of a step are legal, in the worst place for its centre."""
    if config.limited or config.plan.skips_repeats:
        return 0
    members, reach = config.plan.patterns[row.pattern], config.reach
    if config.adaptive_range:
        # At worst the radius is the least margin, and the centre lies in a corner of the range.
        radius = min(cut.margin for cut in cuts(config)[1:])
        members, reach = (
            tuple(one for one in members if one.radius <= radius),
            (min(reach[0], radius // 2), min(reach[1], radius // 2)),
        )
        if row.around == ORIGIN or not members:
            return 0
    legal = []
    for axis, far in enumerate(reach):
        centres = np.zeros(1, int) if row.around == ORIGIN else np.arange(-far, far + 1)
        legal.append(np.array([abs(centres + member[axis]) <= far for member in members], int))
    across, down = legal
    return int((down.T @ across).min())


def longest_walk(config: Config, part: Part, graph: Sequence[Node], budget: int) -> int:
    """A loop ends because it uses up the budget or, without one, because each move is to a vector
    that was not the best before."""
    lead_in = Ask(1, 0, 0)
    empty = duration(config, part, [lead_in, Ask(1, 0, 1)])

    @cache
    def clocks(members: int, scored: int, waited: bool) -> int:
        rounds = [lead_in, Ask(members, scored, 1), Ask(1, 0, int(waited))]
        return duration(config, part, rounds) - empty

    @cache
    def onward(at: int, left: int) -> int:
        if at >= len(graph) or left < 0:
            return 0
        node = graph[at]
        if not config.budgeted:
            rest = [onward(following, left) for following in node.stays]
            rest += [onward(following, left - 1) for following in node.moves]
            return clocks(node.members, node.members, node.waited) + max(rest)
        if left < node.fewest and node.waited:
            return clocks(node.members, left, True)
        return max(
            clocks(node.members, scored, node.waited) + onward(following, left - scored)
            for scored in range(min(node.fewest, left), min(node.members, left) + 1)
            for following in node.stays + (node.moves if scored else ())
        )

    most = budget if config.budgeted else config.area
    # What one more move adds never grows, so the last step worked out bounds all later ones.
    known = most if config.budgeted else min(most, 4 * len(graph))
    table = [[onward(at, left) for at in range(len(graph))] for left in range(known + 1)]
    growth = max(now - before for now, before in zip(table[-1], table[-2], strict=True))
    walk = table[-1][0] + (most - known) * growth
    return duration(config, part, [lead_in]) - clocks(1, 0, True) + walk
