"""Lossless elimination: a round's candidates advance a beat at a time, and the losers drop out.

A candidate that loses to the best so far also loses to any later best, so it is never listed.
"""

import numpy as np

from mvcore_model.fast.block import Block, Key
from mvcore_model.fast.selector.scoring import challenge, describe, key, rate, run
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import Kind
from mvcore_model.timing.record import Record, Wait


@inner
def eliminate(block: Block, tag: int, jobs: np.ndarray) -> None:
    """After a round's first pass: complete the leader and advance the rest, until none is alive."""
    beat, tally = 0 if block.config.by_sums else 1, block.tally
    while True:
        best = block.tags[tag].best
        alive, leader = 0, jobs[0]
        for job in jobs:
            if _alive(block, job, best):
                leader = job if alive == 0 or key(job) < key(leader) else leader
                alive += 1
        if alive == 0:
            return

        first = tally.jobs
        _resume(block, leader, Kind.MATCH.value, Wait.PASS.value, beat, block.state.beats)
        _pass(block, tag, first)
        if alive == 1:
            return

        first, wait = tally.jobs, Wait.LEADER.value
        for job in jobs:
            if _alive(block, job, best):
                stays = key(job) != key(leader) and key(job) < block.tags[tag].best
                kind = Kind.MATCH.value if stays else Kind.SKIP.value
                _resume(block, job, kind, wait, beat, beat + 1)
                wait = Wait.NOTHING.value
        _pass(block, tag, first)
        jobs, beat = block.jobs[first : tally.jobs], beat + 1


@inline
def _alive(block: Block, job: Record, best: Key) -> bool:
    """Whether a job left its candidate incomplete, and still able to win."""
    partial = job.kind == Kind.MATCH.value and job.end < block.state.beats
    return (partial or job.kind == Kind.BOUND.value) and key(job) < best


@inner
def _resume(block: Block, earlier: Record, kind: int, wait: int, first: int, end: int) -> None:
    """Add a job that goes on from an earlier one. A bound is no part of the cost."""
    job = block.jobs[block.tally.jobs]
    block.tally.jobs += 1
    job.x, job.y, job.label = earlier.x, earlier.y, earlier.label
    job.cost = rate(block, job.x, job.y) if earlier.kind == Kind.BOUND.value else earlier.cost
    describe(job, kind, wait, first, end)


@inner
def _pass(block: Block, tag: int, first: int) -> None:
    """Run the jobs from `first` on."""
    jobs = block.jobs[first : block.tally.jobs]
    run(block, jobs)
    challenge(block, tag, jobs)
