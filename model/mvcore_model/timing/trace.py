"""The expected value of every port and probe of the core on every clock of a frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mvcore_model import fetch
from mvcore_model.block import NO_KEY, cost_of, halves_of
from mvcore_model.config import BLOCK, Config
from mvcore_model.jit import python
from mvcore_model.jobs import BOUND_WORK, Kind
from mvcore_model.latency import Latency
from mvcore_model.results import Rows
from mvcore_model.settings import Settings
from mvcore_model.timing.timeline import Timeline

# In place of a value: the signal may be anything on this clock.
ANY = np.iinfo(np.int64).min


class BlockRecord(NamedTuple):
    """A block's rounds and jobs, and the clock on which its search moved to `done`."""

    rounds: np.ndarray
    jobs: np.ndarray
    finished: int


@dataclass(frozen=True)
class Trace:
    rows: Rows
    block: np.ndarray  # the block at work on each clock
    signals: dict[str, np.ndarray]  # by Verilog name

    @property
    def clocks(self) -> int:
        return len(self.block)


class _Signals(dict[str, np.ndarray]):
    def __init__(self, clocks: int) -> None:
        super().__init__()
        self.clocks = clocks

    def put(self, at: np.ndarray, otherwise: int, **values: np.ndarray | int) -> None:
        """Set signals on some clocks; on those that are never set, they are `otherwise`."""
        for name, value in values.items():
            if name not in self:
                self[name] = np.full(self.clocks, otherwise, np.int64)
            self[name][at] = value

    def offer(self, stream: str, transfers: np.ndarray, **payload: np.ndarray) -> None:
        """A stream is valid, and holds its payload, from each offer until it is taken."""
        at, which = _spans(transfers[:, 0], transfers[:, 1] + 1)
        self.put(at, 0, **{f"{stream}_valid": 1})
        self.put(at, ANY, **{f"{stream}_{name}": value[which] for name, value in payload.items()})


def _spans(firsts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All the clocks of some spans, and the span that each lies in."""
    lengths = ends - firsts
    which = np.repeat(np.arange(len(firsts)), lengths)
    return np.arange(len(which)) + (ends - np.cumsum(lengths))[which], which


def trace(
    config: Config, settings: Settings, rows: Rows, line: Timeline, records: Sequence[BlockRecord]
) -> Trace:
    signals = _Signals(line.results[-1, 1] + 1)
    _ports(signals, config, settings, rows, line)
    _jobs(signals, config, line, records)
    _rounds(signals, config, line, records)
    block = np.searchsorted(line.results[:-1, 0], np.arange(signals.clocks), side="right")
    if config.beats == 1 and config.subpel == "none":
        del signals["probe_job_beat"]  # it has no bits
    return Trace(rows, block, dict(signals))


def _ports(signals: _Signals, config: Config, settings: Settings, rows: Rows, line: Timeline) -> None:
    signals.put(np.r_[0, line.results[-1, 0] : signals.clocks], 0, start_ready=1)
    addresses, beats = fetch.bursts(config, settings)
    signals.offer("read", line.requests, address=addresses, beats=beats)
    signals.put(_spans(line.beats[:, 0], line.beats[:, 1])[0], ANY, data_ready=0)
    signals.put(line.beats[:, 1], ANY, data_ready=1)
    unit = 2 if config.subpel == "half" else 1
    result = {name: rows[name] for name in ("x", "y", "sad", "mode")}
    result |= {name: (rows[name] * unit).astype(np.int64) for name in ("mvx", "mvy")}
    result["last"] = np.arange(len(rows)) == len(rows) - 1
    if config.decision != "none":
        result["intra"] = rows["intra"]
    signals.offer("result", line.results, **result)


def _jobs(signals: _Signals, config: Config, line: Timeline, records: Sequence[BlockRecord]) -> None:
    """The beats that go to the window, and the costs that come back."""
    latency, whole = Latency(config), int(config.subpel != "half")
    at, which = _spans(line.starts + 1, line.starts + 1 + config.beats)
    signals.put(at, 0, probe_job_valid=1)
    signals.put(at, ANY, probe_job_kind=Kind.LOAD, probe_job_beat=at - line.starts[which] - 1)

    jobs = np.concatenate([record.jobs for record in records])
    jobs["clock"] += np.repeat(line.starts, [len(record.jobs) for record in records])
    fine = np.concatenate(
        [np.repeat(r.rounds["fine"], np.diff(r.rounds["end"], prepend=0)) for r in records]
    )
    at, which = _spans(jobs["clock"], jobs["clock"] + jobs["beats"])
    signals.put(at, 0, probe_job_valid=1)
    signals.put(at, ANY, probe_job_kind=jobs["kind"][which])

    scored = jobs["kind"] != Kind.SKIP
    jobs, fine = jobs[scored], fine[scored]
    x, y, ends = jobs["x"] >> whole, jobs["y"] >> whole, jobs["clock"] + jobs["beats"]
    at, which = _spans(jobs["clock"], ends)
    beat = jobs["first"][which] + at - jobs["clock"][which]
    matching = jobs["kind"][which] == Kind.MATCH
    work = np.where(matching, (beat >= 0) * BLOCK * config.lanes, BOUND_WORK)
    signals.put(at, 0, probe_scoring=1, probe_busy=matching, probe_work=work)
    signals.put(at, ANY, probe_job_x=x[which], probe_job_y=y[which], probe_job_beat=beat)

    at = ends - 1 + latency.cost + fine * latency.interpolate
    signals.put(at, 0, probe_sum_valid=1)
    signals.put(at, ANY, probe_sum_x=x, probe_sum_y=y, probe_sum_cost=jobs["cost"])
    if config.metric == "variance":
        signals.put(at + latency.spread, ANY, probe_sum_spread=jobs["spread"])


def _rounds(
    signals: _Signals, config: Config, line: Timeline, records: Sequence[BlockRecord]
) -> None:
    """The search's state, and the winners that it is given."""
    offered = line.results[:, 0]
    signals.put(_spans(np.r_[1, offered[:-1]], line.starts)[0], 0, probe_starved=1)
    for record, start, end in zip(records, line.starts, offered, strict=True):
        own = record.rounds[~record.rounds["fine"]]
        changes = start + 1 + np.r_[own["asked"], record.finished]
        at, which = _spans(changes, np.r_[changes[1:], end])
        signals.put(at, 0, probe_state=np.r_[own["state"], config.plan.done][which])

    rounds = np.concatenate([record.rounds for record in records])
    starts = np.repeat(line.starts, [len(record.rounds) for record in records])
    for tag in range(config.plan.tags):
        ours = (rounds["tag"] == tag) & rounds["report"]
        settled, keys = starts[ours] + rounds["settled"][ours], rounds["winner"][ours]
        at, _ = _spans(starts[ours] + rounds["asked"][ours] + 1, settled)
        signals.put(at, 1, **{f"probe_settled{tag}": 0})
        found = keys != NO_KEY
        x, y = python(halves_of)(keys[found])
        winner = {"x": x >> 1, "y": y >> 1, "cost": python(cost_of)(keys[found])}
        signals.put(
            settled[found], ANY, **{f"probe_winner{tag}_{name}": v for name, v in winner.items()}
        )
