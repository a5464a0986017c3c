"""A block from start to result: the stages in their order."""

import numpy as np

from mvcore_model import decision, matcher, neighbours
from mvcore_model.block import NO_KEY, Block, halves_of, vector_of
from mvcore_model.config import BLOCK
from mvcore_model.jit import compiled, inner
from mvcore_model.record import Record
from mvcore_model.search.adaptive import adaptive
from mvcore_model.search.engine import follow_table
from mvcore_model.search.full import full
from mvcore_model.selector.rounds import play
from mvcore_model.timing.schedule import schedule


@compiled
def run_blocks(
    block: Block, latency: Record, first: int, end: int, rows: np.ndarray, durations: np.ndarray
) -> None:
    """Fill in the values and durations of some blocks. The last one's record stays in `block`."""
    for index in range(first, end):
        _begin(block, index)
        _run(block, rows[index])
        durations[index] = schedule(latency, block.tally, block.rounds, block.jobs)


@inner
def _begin(block: Block, index: int) -> None:
    state, config, reach = block.state, block.config, block.config.range
    rows, columns = block.thresholds.shape
    state.row, state.column = divmod(index, columns)
    x, y = BLOCK * state.column, BLOCK * state.row
    state.current = state.reference = (y + reach) * block.pictures.stride + x + reach
    state.left = state.top = -reach
    state.right = state.bottom = reach
    if config.inside:
        state.left, state.right = max(-reach, -x), min(reach, BLOCK * (columns - 1) - x)
        state.top, state.bottom = max(-reach, -y), min(reach, BLOCK * (rows - 1) - y)
    state.predicted_x, state.predicted_y = neighbours.median(block)
    state.number += 1
    state.budget = block.settings.budget
    state.spent = state.ended = state.points = state.work = state.busy = 0
    state.evenest = block.best[0] = block.best[1] = NO_KEY
    block.tally.rounds = block.tally.jobs = 0
    block.tally.after = -1


@inner
def _run(block: Block, row: Record) -> None:
    state, config = block.state, block.config
    if config.adaptive:
        mode = adaptive(block)
    elif config.full:
        mode = full(block)
    else:
        mode = follow_table(block)
    if not state.ended:
        block.tally.after = block.tally.rounds - 1
    neighbours.remember(block, decision.cheapest(block))

    if config.half:
        x, y = vector_of(decision.choose(block))
        play(block, config.done, 0, len(block.tables.starts) - 2, x, y, True, True)

    x, y = halves_of(decision.choose(block))
    row.x, row.y, row.w, row.h = BLOCK * state.column, BLOCK * state.row, BLOCK, BLOCK
    row.mvx, row.mvy, row.sad = x / 2, y / 2, matcher.sad(block, x, y, 0, BLOCK)
    row.mode = config.cut if state.spent else mode
    row.intra = config.decides != 0 and decision.intra(block, x, y)
    row.points, row.work, row.busy = state.points, state.work, state.busy
