"""Lossless elimination: a round's candidates advance a beat at a time, and the losers drop out.

A candidate that loses to the best so far also loses to any later best, so it is never listed.
"""

from mvcore_model.fast.integer.selector.scoring import Scorer, describe, score
from mvcore_model.fast.integer.selector.standings import Standing, key
from mvcore_model.fast.order import Key
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import Kind
from mvcore_model.structs import Array
from mvcore_model.timing.record import Job, Wait


@inner
def eliminate(scorer: Scorer, standing: Standing, jobs: Array[Job], end: int) -> int:
    """After a round's first pass, which is the jobs up to `end`: complete the leader and advance
    the rest, until none is alive. The new jobs follow the old. Gives where they end."""
    beats, first = scorer.array.shape.beats, 0
    beat = 0 if scorer.measures.bounds else 1
    while True:
        listed, best = jobs[first:end], standing.best
        alive, leader = 0, listed[0]
        for job in listed:
            if _alive(job, beats, best):
                leader = job if alive == 0 or key(job) < key(leader) else leader
                alive += 1
        if alive == 0:
            return end

        _resume(jobs[end], leader, Kind.MATCH.value, Wait.PASS.value, beat, beats)
        score(scorer, standing, jobs[end : end + 1])
        first = end = end + 1
        if alive == 1:
            return end

        for job in listed:
            if _alive(job, beats, best):
                stays = key(job) != key(leader) and key(job) < standing.best
                kind = Kind.MATCH.value if stays else Kind.SKIP.value
                wait = Wait.LEADER.value if end == first else Wait.NOTHING.value
                _resume(jobs[end], job, kind, wait, beat, beat + 1)
                end += 1
        score(scorer, standing, jobs[first:end])
        beat += 1


@inline
def _alive(job: Job, beats: int, best: Key) -> bool:
    """Whether a job left its candidate incomplete, and still able to win."""
    partial = job.kind == Kind.MATCH.value and job.end < beats
    return (partial or job.kind == Kind.BOUND.value) and key(job) < best


@inline
def _resume(job: Job, earlier: Job, kind: int, wait: int, first: int, end: int) -> None:
    """Make a job go on from an earlier one. A bound is no part of the cost."""
    job.x, job.y, job.label = earlier.x, earlier.y, earlier.label
    job.cost = 0 if earlier.kind == Kind.BOUND.value else earlier.cost
    describe(job, kind, wait, first, end)
