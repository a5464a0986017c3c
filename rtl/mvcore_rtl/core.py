"""The core: the stages, connected."""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_rtl.bounds import Bounds
from mvcore_rtl.decision import Decision
from mvcore_rtl.fetch import Fetch
from mvcore_rtl.finisher import Finisher
from mvcore_rtl.frames import Frames
from mvcore_rtl.interpolator import Interpolator
from mvcore_rtl.layouts import layouts
from mvcore_rtl.matcher import Matcher
from mvcore_rtl.neighbours import Neighbours
from mvcore_rtl.pipeline import feed, pulse, share
from mvcore_rtl.position import Limits, Position
from mvcore_rtl.probes import job_probes, sum_probes, winner_probes
from mvcore_rtl.results import Results
from mvcore_rtl.search import search_for
from mvcore_rtl.selector import Selector
from mvcore_rtl.walker import walker_for
from mvcore_rtl.window import Window
from mvcore_rtl.window.ring import Ring


class Core(wiring.Component):
    """Takes a frame's settings on `start`, reads both frames through `read` and `data`, and gives a
    `result` for each block or part. Any of the four streams may stall for any time.

    `probes` names the inner signals that simulations watch.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "start": In(stream.Signature(shapes.settings)),
                "read": Out(stream.Signature(shapes.read)),
                "data": In(stream.Signature(shapes.data)),
                "result": Out(stream.Signature(shapes.result)),
            }
        )
        self._walker = walker = walker_for(config)
        self._selector = selector = Selector(config)
        self._search, self._decision = search_for(config), Decision(config)
        self.probes = {
            "opens": walker.opens,
            "starved": ~self.start.ready & walker.idle & ~walker.opens,
            "state": self._search.state,
            **job_probes(config, selector.beats, walker.part),
            **sum_probes(selector.priced, self._decision.spread),
            **winner_probes(selector.standings),
        }

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.frames = frames = Frames(config)
        m.submodules.position = position = Position(config)
        m.submodules.limits = limits = Limits(config)
        m.submodules.walker = walker = self._walker
        m.submodules.results = results = Results(config)
        connect(m, flipped(self.start), frames.i)
        connect(m, walker.o, results.i)
        connect(m, results.o, flipped(self.result))
        share(m, "settings", frames.settings, position, limits, walker)
        share(m, "position", position.o, limits, walker, results)
        m.d.comb += [
            frames.end.eq(walker.closes & position.o.last_column & position.o.last_row),
            position.restart.eq(frames.begin),
            position.step.eq(walker.closes),
            walker.tile_limits.eq(limits.o),
        ]
        self._connect_pixels(m, frames, position.o)
        self._connect_search(m, frames, position.o)
        return m

    def _connect_pixels(self, m: Module, frames: Frames, position: Any) -> None:
        """Memory, fetch, window and matcher."""
        config, walker, selector = self._config, self._walker, self._selector
        m.submodules.fetch = fetch = Fetch(config)
        m.submodules.ring = ring = Ring(config)
        m.submodules.window = window = Window(config)
        m.submodules.matcher = matcher = Matcher(config)
        connect(m, fetch.read, flipped(self.read))
        connect(m, flipped(self.data), fetch.data)
        connect(m, fetch.reserve, ring.reserve)
        feed(m, fetch.o, ring.pieces, window.pieces)
        feed(m, selector.beats, window.i)
        feed(m, matcher.o, selector.sums)
        share(m, "part", walker.part, window, matcher)
        m.d.comb += [
            fetch.settings.eq(frames.settings),
            fetch.begin.eq(frames.begin),
            ring.release.eq(walker.closes),
            ring.ends_row.eq(position.last_column),
            walker.filled.eq(ring.filled),
            window.column.eq(ring.column),
            window.origin.eq(ring.origin),
        ]
        rows, upcoming = window.o, window.upcoming
        if config.fraction:
            m.submodules.interpolator = interpolator = Interpolator(config)
            feed(m, rows, interpolator.i)
            m.d.comb += interpolator.upcoming_i.eq(upcoming)
            rows, upcoming = interpolator.o, interpolator.upcoming_o
        feed(m, rows, matcher.i)
        m.d.comb += [matcher.upcoming.eq(upcoming), matcher.offset.eq(selector.offset)]
        if config.eliminate == "sums":
            m.submodules.bounds = bounds = Bounds(config)
            feed(m, fetch.o, bounds.pieces)
            feed(m, selector.beats, bounds.i)
            m.d.comb += [bounds.column.eq(ring.column), bounds.corner.eq(window.corner)]
            m.d.comb += selector.bound.eq(bounds.o)

    def _connect_search(self, m: Module, frames: Frames, position: Any) -> None:
        """Neighbours, search, selector and decision."""
        config, walker = self._config, self._walker
        m.submodules.neighbours = neighbours = Neighbours(config)
        m.submodules.search = search = self._search
        m.submodules.finisher = finisher = Finisher(config)
        m.submodules.selector = selector = self._selector
        m.submodules.decision = decision = self._decision
        connect(m, search.rounds, finisher.i)
        connect(m, finisher.o, selector.rounds)
        feed(m, selector.priced, decision.priced)
        share(m, "settings", frames.settings, neighbours, search, selector, decision)
        share(m, "limits", walker.limits, search, selector)
        share(m, "predictor", walker.predictor, search, selector)
        share(m, "launch", walker.launch, selector, decision)
        share(m, "standings", selector.standings, search, finisher)
        share(m, "cheapest", selector.cheapest, decision, finisher)
        m.d.comb += [
            neighbours.begin.eq(frames.begin),
            neighbours.opens.eq(walker.opens),
            neighbours.position.eq(position),
            neighbours.working.eq(~walker.idle),
            neighbours.closes.eq(walker.closes),
            neighbours.learned.eq(walker.learned),
            search.hints.eq(neighbours.o),
            search.absent.eq(walker.absent),
            search.go.eq(pulse(m, walker.launch, Latency.predict)),
            search.stop.eq(walker.land),
            selector.part.eq(walker.part),
            finisher.done.eq(search.done),
            finisher.mode.eq(search.mode),
            finisher.land.eq(walker.land),
            finisher.verdicts.eq(decision.o),
            walker.median.eq(neighbours.median),
            walker.outcomes.eq(finisher.outcomes),
        ]
