"""The expected value of every port and probe of the core on every clock of a frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mvcore_model.fast.block import NO_KEY, cost_of, vector_of
from mvcore_model.fast.interpolator import FRACTION, PIXEL
from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import Part, parts
from mvcore_model.spec.results import Rows
from mvcore_model.spec.settings import Settings
from mvcore_model.timing import fetch
from mvcore_model.timing.timeline import Timeline

# In place of a value: the signal may be anything on this clock.
ANY = np.iinfo(np.int64).min


class TileRecord(NamedTuple):
    launches: np.ndarray
    rounds: np.ndarray
    jobs: np.ndarray


@dataclass(frozen=True)
class Trace:
    rows: Rows  # in the order of the port
    block: np.ndarray  # on each clock, the row that comes next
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
    config: Config,
    settings: Settings,
    rows: Rows,
    line: Timeline,
    ends: np.ndarray,
    records: Sequence[TileRecord],
) -> Trace:
    signals = _Signals(line.results[-1, 1] + 1)
    _ports(signals, config, settings, rows, line)
    freed = line.results[ends - 1, 0]
    signals.put(line.starts, 0, probe_opens=1)
    signals.put(_spans(np.r_[1, freed[:-1]], line.starts)[0], 0, probe_starved=1)
    for start, end, record in zip(line.starts, freed, records, strict=True):
        for part, launch in zip(parts(config), record.launches, strict=True):
            clock, rounds = start + launch["clock"], record.rounds[launch["first"] : launch["end"]]
            _jobs(signals, config, part, clock, rounds, record.jobs)
            _states(
                signals,
                config,
                clock,
                rounds,
                clock + launch["duration"] + 1 if config.shaped else end,
            )
            _winners(signals, config, clock, rounds)
    block = np.searchsorted(line.results[:-1, 0], np.arange(signals.clocks), side="right")
    return Trace(rows, block, dict(signals))


def _ports(
    signals: _Signals, config: Config, settings: Settings, rows: Rows, line: Timeline
) -> None:
    signals.put(np.r_[0, line.results[-1, 0] : signals.clocks], 0, start_ready=1)
    addresses, beats = fetch.bursts(config, settings)
    signals.offer("read", line.requests, address=addresses, beats=beats)
    signals.put(_spans(line.beats[:, 0], line.beats[:, 1])[0], ANY, data_ready=0)
    signals.put(line.beats[:, 1], ANY, data_ready=1)
    unit = 1 << config.fraction
    result = {name: rows[name] for name in ("x", "y", "sad", "mode", *"wh"[: 2 * config.shaped])}
    result |= {name: (rows[name] * unit).astype(np.int64) for name in ("mvx", "mvy")}
    result["last"] = np.arange(len(rows)) == len(rows) - 1
    if config.decision != "none":
        result["intra"] = rows["intra"]
    signals.offer("result", line.results, **result)


def _jobs(
    signals: _Signals, config: Config, part: Part, launch: int, rounds: np.ndarray, jobs: np.ndarray
) -> None:
    """The beats that go to the window, and the costs that come back."""
    latency, unused = Latency(config), FRACTION - config.fraction
    load = np.arange(part.beats * config.overlap)
    signals.put(launch + 1 + load, 0, probe_job_valid=1)
    signals.put(
        launch + 1 + load, ANY, probe_job_kind=Kind.LOAD, probe_job_beat=load % part.per_group
    )

    jobs, counts = jobs[rounds["first"][0] : rounds["end"][-1]], rounds["end"] - rounds["first"]
    starts = launch + jobs["clock"]
    at, which = _spans(starts, starts + jobs["beats"])
    signals.put(at, 0, probe_job_valid=1)
    signals.put(at, ANY, probe_job_kind=jobs["kind"][which])

    scored = jobs["kind"] != Kind.SKIP
    fine, tags = (np.repeat(rounds[name], counts)[scored] for name in ("fine", "tag"))
    jobs, starts = jobs[scored], starts[scored]
    x, y, ends = jobs["x"] >> unused, jobs["y"] >> unused, starts + jobs["beats"]
    at, which = _spans(starts, ends)
    primed = Geometry(config).apron * (jobs["y"][which] % PIXEL != 0)
    group, beat = np.divmod(jobs["first"][which] + at - starts[which], part.per_group + primed)
    beat -= primed
    columns = np.minimum(part.w - BLOCK * group, BLOCK) * (part.h // part.rows)
    work = (beat >= 0) * columns * np.minimum(part.rows - config.lanes * beat, config.lanes)
    matching = jobs["kind"][which] == Kind.MATCH
    signals.put(
        at, 0, probe_scoring=1, probe_busy=matching, probe_work=np.where(matching, work, BOUND_WORK)
    )
    signals.put(at, ANY, probe_job_x=x[which], probe_job_y=y[which], probe_job_beat=beat)
    corner = part.x + BLOCK * tags[which] * (config.overlap > 1)
    signals.put(at, ANY, probe_job_part=corner | part.y << 8 | part.w << 16 | part.h << 24)

    at = ends - 1 + latency.cost + fine * latency.interpolate
    signals.put(at, 0, probe_sum_valid=1)
    signals.put(at, ANY, probe_sum_x=x, probe_sum_y=y, probe_sum_cost=jobs["cost"])
    if config.metric == "variance":
        signals.put(at + latency.spread, ANY, probe_sum_spread=jobs["spread"])


def _states(signals: _Signals, config: Config, launch: int, rounds: np.ndarray, end: int) -> None:
    """The search's state up to `end`. Of overlapped searches, that of the one whose turn it is."""
    rounds = rounds[~rounds["fine"]]
    changes, states = launch + 1 + rounds["asked"], rounds["state"]
    if config.overlap > 1:
        resumed, last = np.empty_like(states), dict[int, int]()
        for turn, entry in enumerate(rounds):
            beyond_frame = entry["first"] == entry["end"]
            resumed[turn - 1] = last.get(entry["tag"], config.plan.done * beyond_frame)
            last[entry["tag"]] = entry["state"]
        resumed[-1] = config.plan.done
        changes = np.minimum(np.column_stack([changes, changes + 1]).ravel(), end)
        states = np.column_stack([states, resumed]).ravel()
    at, which = _spans(changes, np.r_[changes[1:], end])
    signals.put(at, 0, probe_state=states[which])


def _winners(signals: _Signals, config: Config, launch: int, rounds: np.ndarray) -> None:
    for tag in range(config.tags):
        ours = rounds[(rounds["tag"] == tag) & rounds["report"]]
        at, _ = _spans(launch + ours["asked"] + 1, launch + ours["settled"])
        signals.put(at, 1, **{f"probe_settled{tag}": 0})
        ours = ours[ours["winner"] != NO_KEY]
        keys: Any = ours["winner"]
        x, y = vector_of(keys)
        winner = {"x": x, "y": y, "cost": cost_of(keys)}
        signals.put(
            launch + ours["settled"],
            ANY,
            **{f"probe_winner{tag}_{n}": v for n, v in winner.items()},
        )
