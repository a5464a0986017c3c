"""A round's members, and which of them are scored. Vectors are in half pixels."""

import numpy as np

from mvcore_model.block import Block
from mvcore_model.jit import inline, inner
from mvcore_model.jobs import Kind
from mvcore_model.record import Record, Wait
from mvcore_model.selector.scoring import describe

# In place of a pattern's number: every legal candidate.
AREA = -1

# In place of a member that ends its round because it lies beyond the adaptive range.
_VOID = 2**14


@inner
def expand(block: Block, pattern: int, x: int, y: int) -> None:
    """Add a job for each member of a pattern around a centre."""
    at, tables, jobs = block.state, block.tables, block.jobs
    end = block.tally.jobs
    if pattern == AREA:
        for down in range(at.top, at.bottom + 1):
            row, left = jobs[end : end + at.right + 1 - at.left], at.left
            for index, job in enumerate(row):
                _place(job, 2 * (left + index), 2 * down, 0)
            end += len(row)
    else:
        for member in tables.members[tables.starts[pattern] : tables.starts[pattern + 1]]:
            void = member[3] > at.radius
            _place(jobs[end], _VOID if void else x + member[0], y + member[1], member[2])
            end += 1
            if void:
                break
    block.tally.jobs = end


@inline
def _place(job: Record, x: int, y: int, label: int) -> None:
    job.x, job.y, job.label, job.cost = x, y, label, 0


@inner
def legal(block: Block, x: int, y: int) -> bool:
    return _within(_limits(block), x, y)


@inline
def _limits(block: Block) -> tuple[int, int, int, int]:
    at = block.state
    return 2 * at.left, 2 * at.right, 2 * at.top, 2 * at.bottom


@inline
def _within(limits: tuple[int, int, int, int], x: int, y: int) -> bool:
    """A half-pixel vector is legal if the whole ones on both sides of it are."""
    return limits[0] <= x <= limits[1] and limits[2] <= y <= limits[3]


@inner
def screen(block: Block, tag: int, jobs: np.ndarray, fine: bool) -> None:
    """Say what each member's first job does, and count those that reach the matcher.

    A `fine` round, the half-pixel step, is exempt from the budget and from elimination.
    """
    at, config = block.state, block.config
    limits, reach, number, points = _limits(block), 2 * config.range, at.number, 0
    seen, side = block.seen[tag if config.overlap > 1 else 0], 2 * reach + 1
    kind = Kind.BOUND.value if config.by_sums and not fine else Kind.MATCH.value
    end = 1 if config.eliminates and not fine else at.beats
    budgeted = config.budgeted != 0 and not fine
    for job in jobs:
        scored = _within(limits, job.x, job.y)
        spot = np.uint64((job.y + reach) * side + job.x + reach)
        new = scored and seen[spot] != number
        if scored and budgeted:
            scored = (new or not config.skips_repeats) and _afford(at)
        describe(job, kind if scored else Kind.SKIP.value, Wait.PATTERN.value, 0, end)
        if scored:
            seen[spot] = number
            points += new
            if job.y & 1:  # one more beat for each group of columns reads the row above
                job.beats += at.beats // at.per_group
    at.points += points


@inline
def _afford(at: Record) -> bool:
    if at.budget == 0:
        at.spent = 1
        return False
    at.budget -= 1
    return True
