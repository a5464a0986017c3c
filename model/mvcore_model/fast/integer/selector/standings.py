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
def challenge(standing: Standing, jobs: Array[Job], beats: int) -> None:
    """Let the candidates that these jobs complete, at so many beats, challenge the best."""
    to_beat = cost_of(standing.best)
    for job in jobs:
        if job.cost > to_beat:
            continue
        if job.kind == Kind.MATCH.value and job.end == beats and key(job) < standing.best:
            standing.best, standing.label, to_beat = key(job), job.label, job.cost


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
