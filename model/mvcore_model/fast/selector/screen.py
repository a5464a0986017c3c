"""A round's members, and which of them are scored. Its vectors are places."""

import numpy as np

from mvcore_model.fast.block import Block
from mvcore_model.fast.interpolator import PIXEL, is_whole
from mvcore_model.fast.selector.scoring import describe
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import Kind
from mvcore_model.timing.record import Record, Wait


@inner
def post_area(block: Block) -> None:
    """Add a job for every legal vector. These need no screen, and include all that came before."""
    at, first = block.state, block.tally.jobs
    (kind, end), left, across = _first_job(block, False), at.left, at.right + 1 - at.left
    for down in range(at.top, at.bottom + 1):
        for index, job in enumerate(block.jobs[block.tally.jobs : block.tally.jobs + across]):
            _place(job, PIXEL * (left + index), PIXEL * down, 0)
            describe(job, kind, Wait.PATTERN.value, 0, end)
        block.tally.jobs += across
    at.points = at.earlier_points + block.tally.jobs - first


@inner
def post_pattern(block: Block, tag: int, pattern: int, x: int, y: int, fine: bool) -> None:
    """Add a job for each member of a pattern around a centre."""
    tables, tally, first = block.tables, block.tally, block.tally.jobs
    for member in tables.members[tables.starts[pattern] : tables.starts[pattern + 1]]:
        if member[3] > block.state.radius:
            break
        _place(block.jobs[tally.jobs], x + member[0], y + member[1], member[2])
        tally.jobs += 1
    _screen(block, tag, block.jobs[first : tally.jobs], fine)


@inline
def _place(job: Record, x: int, y: int, label: int) -> None:
    job.x, job.y, job.label, job.cost = x, y, label, 0


@inline
def _first_job(block: Block, fine: bool) -> tuple[int, int]:
    """What a candidate's first job does, and the beat at which it ends. A `fine` round, the
    half-pixel step, is not eliminated."""
    if fine or not block.config.eliminates:
        return Kind.MATCH.value, block.state.beats
    return Kind.BOUND.value if block.config.by_sums else Kind.MATCH.value, 1


@inline
def legal(block: Block, x: int, y: int) -> bool:
    """A place between pixels is legal if the whole ones on both sides of it are."""
    at = block.state
    return PIXEL * at.left <= x <= PIXEL * at.right and PIXEL * at.top <= y <= PIXEL * at.bottom


@inner
def _screen(block: Block, tag: int, jobs: np.ndarray, fine: bool) -> None:
    """Skip the members that are illegal, repeated or beyond the budget, and count the others."""
    at, config = block.state, block.config
    seen, reach = block.seen[tag if config.overlap > 1 else 0], PIXEL * config.range
    kind, end = _first_job(block, fine)
    for job in jobs:
        scored = legal(block, job.x, job.y)
        new = scored and seen[job.y + reach, job.x + reach] != at.number
        if scored and config.budgeted and not fine:
            scored = (new or not config.skips_repeats) and _afford(at)
        describe(job, kind if scored else Kind.SKIP.value, Wait.PATTERN.value, 0, end)
        if scored:
            seen[job.y + reach, job.x + reach] = at.number
            at.points += new
            if not is_whole(job.y):  # each group of columns first reads the rows above
                job.beats += config.apron * (at.beats // at.per_group)


@inline
def _afford(at: Record) -> bool:
    if at.budget == 0:
        at.spent = 1
        return False
    at.budget -= 1
    return True
