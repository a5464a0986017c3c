"""The engine that runs any search that is a table."""

import numpy as np

from mvcore_model.fast.block import Block, Tables, vector_of
from mvcore_model.fast.interpolator import FRACTION
from mvcore_model.fast.neighbours import level, neighbour
from mvcore_model.fast.selector.rounds import ask, finish, winner
from mvcore_model.host.jit import inner
from mvcore_model.spec.search.plan import Plan
from mvcore_model.spec.search.table import BEST, KEPT, NEIGHBOURS, ORIGIN, PREDICTOR
from mvcore_model.timing.record import Record

IDLE = 0
_SOURCES = (BEST, ORIGIN, KEPT, PREDICTOR)
_BEST, _ORIGIN, _KEPT, _PREDICTOR, _NEIGHBOUR = range(len(_SOURCES) + 1)
_STEP = np.dtype(
    [(name, np.int64) for name in ("pattern", "source", "right", "down", "wait", "limit", "cheap")]
)


def tables(plan: Plan) -> Tables:
    """A plan as arrays."""
    patterns = plan.scaled(FRACTION)
    steps = np.zeros(len(plan.rows), _STEP)
    following = np.zeros((len(plan.rows), plan.labels), np.int64)
    for index, row in enumerate(plan.rows):
        source = _SOURCES.index(row.around) if row.around in _SOURCES else _NEIGHBOUR
        offset = NEIGHBOURS.get(row.around, (0, 0))
        steps[index] = (row.pattern, source, *offset, row.wait, row.limit, row.cheap)
        following[index, : len(row.following)] = row.following
    starts = np.cumsum([0, *map(len, patterns)], dtype=np.int64)
    return Tables(np.concatenate(patterns, dtype=np.int64), starts, steps, following)


@inner
def take_turn(block: Block, tag: int) -> bool:
    """Go on with a tag's search until it has to wait for a winner. Tells whether it is done."""
    standing = block.tags[tag]
    while True:
        standing.state = _in_reach(block, _following(block, tag, standing.state))
        if standing.state == block.config.done:
            finish(block, tag)
            return True
        step = block.tables.steps[standing.state - 1]
        x, y = _centre(block, tag, step)
        ask(block, standing.state, tag, step.pattern, x, y, step.wait != 0)
        if step.wait:
            return False


@inner
def _following(block: Block, tag: int, state: int) -> int:
    if state == IDLE:
        return 1
    if state == block.config.done:
        return state
    step, following = block.tables.steps[state - 1], block.tables.following[state - 1]
    if not step.wait:
        return following[0]
    cheap = level(block, winner(block, tag)) <= step.limit
    if block.state.ended:
        return block.config.done
    return step.cheap if cheap else following[block.tags[tag].label]


@inner
def _in_reach(block: Block, state: int) -> int:
    """A step wholly beyond the adaptive range cannot move the best, and is passed over."""
    tables = block.tables
    while state != block.config.done:
        if tables.members[tables.starts[tables.steps[state - 1].pattern], 3] <= block.state.radius:
            break
        state = tables.following[state - 1, 0]
    return state


@inner
def _centre(block: Block, tag: int, step: Record) -> tuple[int, int]:
    if step.source == _BEST:
        return vector_of(block.tags[tag].best)
    if step.source == _KEPT:
        return block.state.kept_x, block.state.kept_y
    if step.source == _PREDICTOR:
        return block.state.predicted_x, block.state.predicted_y
    if step.source == _ORIGIN:
        return 0, 0
    return neighbour(block, step.right, step.down)
