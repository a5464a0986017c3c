"""The expected value of every port and probe of the core on every clock of a frame.

A frame can have a billion clocks, so they are worked out a span at a time, as they are used.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np

from mvcore_model.config import Config
from mvcore_model.host.jit import compiled
from mvcore_model.spec.controls import Words
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import parts
from mvcore_model.spec.pixels import Pixels, words_of
from mvcore_model.spec.results import Rows, added_columns, ends_block
from mvcore_model.spec.settings import Settings
from mvcore_model.structs import Array
from mvcore_model.timing import compensate, fractional
from mvcore_model.timing.fetch import Bus, Fetcher, Strip, bursts, fetch, start_fetch, strips
from mvcore_model.timing.passage import Timeline
from mvcore_model.timing.probes import Timed, idle_probes, show
from mvcore_model.timing.record import Batch, Refined, Work
from mvcore_model.timing.span import ANY, Signals, Span
from mvcore_model.timing.world import World

# Something that happens in a frame: the clock by which it is over, and how to show it.
Event = tuple[int, Callable[[Span], None]]


@dataclass(frozen=True)
class Trace:
    config: Config
    settings: Settings
    controls: Words  # in the order of their stream
    world: World
    rows: Rows  # in the order of the port
    statistics: Statistics | None
    line: Timeline
    work: Work
    batches: Callable[[], Iterator[Batch]]
    passes: Callable[[], Iterator[Refined]]
    pixels: Pixels | None = None  # if the core predicts them

    @property
    def clocks(self) -> int:
        return self.line.clocks

    @property
    def offered(self) -> np.ndarray:
        """The clock on which each result is first offered."""
        return self.line.results[:, 0]

    def block_on(self, clock: np.ndarray | int) -> np.ndarray:
        """The row that comes next on a clock."""
        return np.searchsorted(self.offered[:-1], clock, side="right")

    def signals(self) -> Signals:
        """The whole frame at once."""
        return next(self.spans(self.clocks))

    def spans(self, length: int = 1 << 15) -> Iterator[Signals]:
        """The signals for so many clocks at a time. Every span has the same names."""
        result = self._result()
        idle = dict.fromkeys(("start_ready", "read_valid", "result_valid"), 0)
        idle |= dict.fromkeys(("read_address", "read_beats", "data_ready", *result), ANY)
        idle |= {"probe_opens": 0, "probe_starved": 0} | idle_probes(self.config)
        idle |= fractional.idle_probes(self.config) | compensate.idle_port(self.config)
        idle |= {"control_ready": 0} if self.config.controls else {}
        sources = [self._requests(), self._answers(), self._searches(), self._refinements()]
        sources.append(self._predictions())
        events: list[Event | None] = [next(source, None) for source in sources]
        for first in range(0, self.clocks, length):
            span = Span(first, min(first + length, self.clocks), idle)
            self._show_frame(span, result)
            for number, source in enumerate(sources):
                while event := events[number]:
                    over, show_event = event
                    show_event(span)
                    if over > span.end:
                        break
                    events[number] = next(source, None)
            yield span.signals()

    def _result(self) -> Signals:
        """The fields of the result port."""
        config, rows = self.config, self.rows
        names = ["x", "y", "sad", "mode"] + ([] if config.tiling.only_macroblocks else ["w", "h"])
        names += ["intra"] * (config.decision != "none") + added_columns(config)
        result = {name: rows[name] for name in [*names, "mvx", "mvy"]}
        result["last"] = last = np.arange(len(rows)) == len(rows) - 1
        if config.coded_cost:
            result["ends_block"] = ends_block(config, rows)
        if self.statistics:
            result |= {f"frame_{n}": last * value for n, value in self.statistics._asdict().items()}
        for name in filter(lambda name: name.endswith(("mvx", "mvy")), result):
            result[name] = (result[name] * 2**config.fraction).astype(np.int64)
        return {f"result_{name}": values for name, values in result.items()}

    def _show_frame(self, span: Span, result: Signals) -> None:
        line = self.line
        ended = (line.pixels[-1:] + 1).max(initial=self.offered[-1])
        span.hold(np.r_[0, ended], np.r_[1, self.clocks], start_ready=1)
        span.hold(line.free, line.opens, probe_starved=1)
        span.put(line.opens, probe_opens=1)
        if self.config.controls:
            span.hold(line.joins[:, 0], line.joins[:, 1], control_ready=1)
        span.hold(self.offered, line.results[:, 1] + 1, result_valid=1, **result)

    def _rows_fetched(self) -> Iterator[Bus]:
        """The transfers of each row of tiles, now that the timeline says when there was room."""
        row = strips(self.config, self.settings.width)
        fetcher, bus = start_fetch(self.config, self.world, row)
        for rooms in self.line.rooms.reshape(-1, len(row)):
            _fetch_row(fetcher, bus, row, rooms)
            yield bus

    def _requests(self) -> Iterator[Event]:
        for number, bus in enumerate(self._rows_fetched()):
            reads = bursts(self.config, self.settings, number * self.config.tile[1])
            yield bus.requests[-1, 1] + 1, partial(_show_requests, bus.requests, *reads)

    def _answers(self) -> Iterator[Event]:
        for bus in self._rows_fetched():
            yield bus.beats[-1, 1] + 1, partial(_show_answers, bus.beats)

    def _searches(self) -> Iterator[Event]:
        first = 0
        for part, batch in zip(cycle(parts(self.config)), self.batches()):
            handed = self.line.handed[first : first + len(batch.searches)]
            timed = Timed(batch, part, self.line.starts[first], handed)
            yield handed[-1] + 1, partial(show, config=self.config, timed=timed)
            first += len(handed)

    def _refinements(self) -> Iterator[Event]:
        stage = fractional.stage_of(self.config)
        for first, candidates in self.passes():
            searches = slice(first, first + len(candidates))
            clocks, programs = self.line.refined[searches], self.work.programs[searches]
            yield stage.probe_event(self.config, clocks, programs, candidates)

    def _predictions(self) -> Iterator[Event]:
        blocks = words_of(self.config, self.pixels) if self.pixels else ()
        for number, (clocks, words) in enumerate(zip(self.line.pixels, blocks, strict=True), 1):
            yield compensate.port_event(self.world.stalls, clocks, words, number == len(blocks))


@compiled
def _fetch_row(fetcher: Fetcher, bus: Bus, row: Array[Strip], rooms: np.ndarray) -> None:
    for number, strip in enumerate(row):
        fetch(fetcher, bus, strip, rooms[number])


def _show_requests(clocks: np.ndarray, address: np.ndarray, beats: np.ndarray, span: Span) -> None:
    offered, taken = clocks.T
    span.hold(offered, taken + 1, read_valid=1, read_address=address, read_beats=beats)


def _show_answers(clocks: np.ndarray, span: Span) -> None:
    offered, taken = clocks.T
    span.hold(offered, taken, data_ready=0)
    span.put(taken, data_ready=1)
