"""From jobs to their costs: the vector cost, and the sums of the SAD array or the bounds."""

from typing import NamedTuple

from mvcore_model.fast.integer.bounds import lower_bound
from mvcore_model.fast.integer.sad_array import SadArray, match
from mvcore_model.fast.integer.selector.standings import Standing, challenge
from mvcore_model.fast.measures import sums, variance
from mvcore_model.fast.order import Vector, key_of
from mvcore_model.fast.vector_cost import vector_cost
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Job


class Measures(Struct):
    """What is measured of a candidate beside its SAD."""

    weight: int = 0  # of the vector cost, for the block that is searched
    bounds: bool
    variance: bool


class Effort(Struct):
    """Of one search, as in `spec.results.ROW`."""

    work: int = 0
    busy: int = 0


class Scorer(NamedTuple):
    measures: Measures
    effort: Effort
    array: SadArray
    predictor: Vector


@inline
def describe(job: Job, kind: int, wait: int, first: int, end: int) -> None:
    """Say what a job does with its candidate. One that does not match takes one clock."""
    job.kind, job.wait, job.first, job.end = kind, wait, first, end
    job.beats = end - first if kind == Kind.MATCH.value else 1


@inner
def score(scorer: Scorer, standing: Standing, jobs: Array[Job]) -> None:
    """Add to each job's cost what it measures, and let it challenge the standing. A job that
    starts at beat 0 opens its candidate's cost, with the vector cost."""
    measures, effort, array = scorer.measures, scorer.effort, scorer.array
    if measures.weight or measures.bounds or measures.variance:
        for job in jobs:
            if job.first == 0:
                job.cost = vector_cost(measures.weight, (job.x, job.y), scorer.predictor)
            if job.kind == Kind.BOUND.value:
                job.cost += lower_bound(array.window, array.corner, job.x, job.y)
                effort.work += BOUND_WORK
            elif job.kind == Kind.MATCH.value and measures.variance:
                _, total, squares = sums(array.window, array.corner, job.x, job.y)
                job.variance = variance(total, squares)
                key = key_of(job.variance, job.x, job.y)
                standing.lowest_variance = min(standing.lowest_variance, key)
    work, busy = match(array, jobs)
    effort.work, effort.busy = effort.work + work, effort.busy + busy
    challenge(standing, jobs, array.shape.beats)
