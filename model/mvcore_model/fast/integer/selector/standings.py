"""The best of all that was scored under each tag. A step's centre is thus never scored again."""

from mvcore_model.fast.order import NO_KEY, Key, cost_of, key_of
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.jobs import Kind
from mvcore_model.structs import Array, Struct
from mvcore_model.timing.record import Job


class Standing(Struct):
    """Of one tag."""

    best: Key
    label: int  # the best's, if the latest round found it; else 0
    lowest_variance: Key
    latest: int  # round


@inline
def clear(standings: Array[Standing]) -> None:
    for standing in standings:
        standing.best = standing.lowest_variance = NO_KEY


@inline
def challenge(standing: Standing, jobs: Array[Job], beats: int) -> int:
    """Let the candidates that these jobs complete, at so many beats, challenge the best. Gives the
    beats for which the jobs kept the SAD array busy."""
    best, label, busy = standing.best, standing.label, 0
    for job in jobs:
        if job.kind == Kind.MATCH.value:
            busy += job.beats
            if job.cost <= cost_of(best) and job.end == beats and key(job) < best:
                best, label = key(job), job.label
    standing.best, standing.label = best, label
    return busy


@inner
def winners(standings: Array[Standing]) -> tuple[Key, Key]:
    """Of all the tags: the winner by cost, and the one by variance."""
    cheapest = lowest_variance = NO_KEY
    for standing in standings:
        cheapest = min(cheapest, standing.best)
        lowest_variance = min(lowest_variance, standing.lowest_variance)
    return cheapest, lowest_variance


@inline
def key(job: Job) -> Key:
    return key_of(job.cost, job.x, job.y)
