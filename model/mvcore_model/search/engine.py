"""The engine that runs any search that is a table."""

import numpy as np

from mvcore_model.block import Block, Tables, vector_of
from mvcore_model.jit import inner
from mvcore_model.neighbours import level, neighbour
from mvcore_model.search.patterns import SQUARE
from mvcore_model.search.plan import Plan
from mvcore_model.search.table import BEST, NEIGHBOURS
from mvcore_model.selector.rounds import ask, winner

_STEP = np.dtype(
    [
        (name, np.int64)
        for name in ("pattern", "on_best", "on_neighbour", "right", "down", "wait", "limit", "cheap")
    ]
)


def tables(plan: Plan) -> Tables:
    """A plan as arrays. The half-pixel square is added as its last pattern."""
    patterns = [[(2 * x, 2 * y, label) for x, y, label in members] for members in plan.patterns]
    patterns.append([(x, y, 0) for x, y in SQUARE])
    steps = np.zeros(len(plan.rows), _STEP)
    following = np.zeros((len(plan.rows), plan.labels), np.int64)
    for index, row in enumerate(plan.rows):
        around = (row.around == BEST, row.around in NEIGHBOURS, *NEIGHBOURS.get(row.around, (0, 0)))
        steps[index] = (row.pattern, *around, row.wait, row.limit, row.cheap)
        following[index, : len(row.following)] = row.following
    starts = np.cumsum([0, *map(len, patterns)], dtype=np.int64)
    return Tables(np.concatenate(patterns, dtype=np.int64), starts, steps, following)


@inner
def follow_table(block: Block) -> int:
    steps, following = block.tables.steps, block.tables.following
    state = 1
    while state <= len(steps) and not block.state.ended:
        step = steps[state - 1]
        x = y = 0
        if step.on_best:
            x, y = vector_of(block.best[0])
        elif step.on_neighbour:
            x, y = neighbour(block, step.right, step.down)
        ask(block, state, 0, step.pattern, x, y, step.wait != 0)
        if not step.wait:
            state = following[state - 1, 0]
        elif level(block, winner(block, 0)) <= step.limit:
            state = step.cheap
        else:
            state = following[state - 1, block.state.label]
    return 0
