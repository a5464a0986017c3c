"""Jobs for the matcher, their costs, and the best of them. Its vectors are places."""

import numpy as np

from mvcore_model.fast import matcher
from mvcore_model.fast.block import Block, Key, cost_of, key_of
from mvcore_model.fast.bounds import lower_bound
from mvcore_model.fast.interpolator import FRACTION
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.timing.record import Record


@inner
def code_bits(value: int) -> int:
    """The length of a signed Exp-Golomb code."""
    bits, size = 1, abs(value)
    while size:
        bits, size = bits + 2, size >> 1
    return bits


@inner
def rate(block: Block, x: int, y: int) -> int:
    """The cost of coding a vector, in quarter pixels from the predictor."""
    across = (4 * x >> FRACTION) - 4 * block.state.predicted_x
    down = (4 * y >> FRACTION) - 4 * block.state.predicted_y
    return block.settings.lambda_ * (code_bits(across) + code_bits(down))


@inline
def describe(job: Record, kind: int, wait: int, first: int, end: int) -> None:
    """Say what a job does with its candidate. One that does not match takes one clock."""
    job.kind, job.wait, job.first, job.end = kind, wait, first, end
    job.beats = end - first if kind == Kind.MATCH.value else 1


@inline
def key(job: Record) -> Key:
    return key_of(job.cost, job.x, job.y)


@inner
def charge(block: Block, jobs: np.ndarray) -> None:
    """Start each candidate's cost with its rate cost."""
    if block.settings.lambda_:
        for job in jobs:
            job.cost = rate(block, job.x, job.y)


@inner
def run(block: Block, jobs: np.ndarray) -> None:
    """Add to each job's cost what the matcher, or the bounds, find."""
    at, config = block.state, block.config
    matcher.measure(block, jobs)
    if not (config.by_sums or config.by_variance):
        return
    for job in jobs:
        if job.kind == Kind.BOUND.value:
            job.cost += lower_bound(block, job.x, job.y)
            at.work += BOUND_WORK
        elif job.kind == Kind.MATCH.value and config.by_variance:
            total, squares = matcher.moments(block, job.x, job.y)
            job.spread = matcher.spread(total, squares)
            at.evenest = min(at.evenest, key_of(job.spread, job.x, job.y))


@inner
def challenge(block: Block, tag: int, jobs: np.ndarray) -> None:
    """Let the candidates that these jobs complete challenge their tag's best."""
    standing, beats = block.tags[tag], block.state.beats
    best, label, busy = standing.best, standing.label, 0
    for job in jobs:
        if job.kind == Kind.MATCH.value:
            busy += job.beats
            if job.cost <= cost_of(best) and job.end == beats and key(job) < best:
                best, label = key(job), job.label
    standing.best, standing.label = best, label
    block.state.busy += busy
