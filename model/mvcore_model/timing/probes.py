"""What the probes inside the integer stage must show during a batch of searches."""

from typing import NamedTuple

import numpy as np

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import Part
from mvcore_model.structs import Array
from mvcore_model.tiling import BLOCK
from mvcore_model.timing.record import Batch, Round
from mvcore_model.timing.span import ANY, Span


class Timed(NamedTuple):
    """A batch, with its clocks in the frame."""

    batch: Batch
    part: Part
    start: int
    handed: np.ndarray  # the outcome of each search


def idle_probes(config: Config) -> dict[str, int]:
    """Each probe's value on the clocks on which nothing happens to it."""
    counted = ("job_valid", "scoring", "busy", "work", "sum_valid")
    payloads = ["job_kind", "job_beat", "job_x", "job_y", "job_part", "sum_x", "sum_y", "sum_cost"]
    idle = dict.fromkeys(counted, 0) | dict.fromkeys(payloads, ANY)
    if config.metric == "variance":
        idle["sum_variance"] = ANY
    idle |= {f"state{slot or ''}": 0 for slot in range(config.overlap)}
    for tag in range(config.overlap * config.plan.tags):
        idle[f"settled{tag}"] = 1
        idle |= {f"winner{tag}_{name}": ANY for name in ("x", "y", "cost")}
    return {f"probe_{name}": value for name, value in idle.items()}


def show(span: Span, config: Config, timed: Timed) -> None:
    batch, part, start, handed = timed
    kinds = np.tile(Latency(config).load(part.beats), len(batch.searches))
    clocks = start + 1 + np.arange(len(kinds))
    span.put(clocks, probe_job_valid=1, probe_job_kind=kinds)
    beats = clocks[kinds != Kind.SKIP]
    span.put(beats, probe_job_beat=np.arange(len(beats)) % part.per_group)
    # A slot is free once its outcome has moved on. Several slots share a register on the way out.
    left = handed
    if Latency(config).turn:
        left = np.maximum(start + batch.searches["done"] - 1, np.r_[0, handed[:-1] + 1])
    for slot, search in enumerate(batch.searches):
        rounds = batch.rounds[search.first : search.end]
        _jobs(span, config, timed, slot, rounds)
        changes = start + 1 + rounds["asked"]
        ends = np.r_[changes[1:], left[slot] + 1]
        span.hold(changes, ends, **{f"probe_state{slot or ''}": rounds["state"]})
        _winners(span, config, start, slot, rounds)


def _jobs(span: Span, config: Config, timed: Timed, slot: int, rounds: Array[Round]) -> None:
    """The beats that go to the window, and the costs that come back."""
    latency, part = Latency(config), timed.part
    jobs = timed.batch.jobs[rounds[0].first : rounds[-1].end]
    longest = 2 * part.beats + latency.cost + latency.variance
    near = np.searchsorted(jobs["clock"], np.r_[span.first - longest, span.end] - timed.start)
    jobs = jobs[slice(*near)]
    starts = timed.start + jobs["clock"]
    span.hold(starts, starts + jobs["beats"], probe_job_valid=1, probe_job_kind=jobs["kind"])

    scored = jobs["kind"] != Kind.SKIP
    jobs, starts = jobs[scored], starts[scored]
    x, y, ends = jobs["x"] >> QUARTER_BITS, jobs["y"] >> QUARTER_BITS, starts + jobs["beats"]
    where = part.x + BLOCK * slot | part.y << 8 | part.w << 16 | part.h << 24
    span.hold(starts, ends, probe_scoring=1, probe_job_x=x, probe_job_y=y, probe_job_part=where)

    at, which = span.during(starts, ends)
    group, beat = np.divmod(jobs["first"][which] + at - starts[which], part.per_group)
    columns = np.minimum(part.w - BLOCK * group, BLOCK) * (part.h // part.rows)
    work = columns * np.minimum(part.rows - config.lanes * beat, config.lanes)
    matching = jobs["kind"][which] == Kind.MATCH
    work = np.where(matching, work, BOUND_WORK)
    span.put(at, probe_busy=matching, probe_work=work, probe_job_beat=beat)

    at = ends - 1 + latency.cost
    span.put(at, probe_sum_valid=1, probe_sum_x=x, probe_sum_y=y, probe_sum_cost=jobs["cost"])
    if config.metric == "variance":
        span.put(at + latency.variance, probe_sum_variance=jobs["variance"])


def _winners(span: Span, config: Config, start: int, slot: int, rounds: Array[Round]) -> None:
    for tag in range(config.plan.tags):
        number = slot * config.plan.tags + tag
        ours = rounds[(rounds["tag"] == tag) & rounds["report"]]
        asked, settled = start + ours["asked"], start + ours["settled"]
        span.hold(asked + 1, settled, **{f"probe_settled{number}": 0})
        ours = ours[ours["found"]]
        winner = {axis: ours[axis] >> QUARTER_BITS for axis in "xy"} | {"cost": ours["cost"]}
        probes = {f"probe_winner{number}_{name}": value for name, value in winner.items()}
        span.put(start + ours["settled"], **probes)
