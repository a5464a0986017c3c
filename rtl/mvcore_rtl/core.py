"""The core: the stages, connected."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import BLOCK, Config
from mvcore_model.jobs import BOUND_WORK, Kind
from mvcore_rtl.bounds import Bounds
from mvcore_rtl.control import Blocks, Frames, Results
from mvcore_rtl.decision import Decision
from mvcore_rtl.fetch import Fetch
from mvcore_rtl.interpolator import Interpolator
from mvcore_rtl.layouts import layouts
from mvcore_rtl.matcher import Matcher
from mvcore_rtl.neighbours import Neighbours
from mvcore_rtl.pipeline import feed, fill
from mvcore_rtl.position import Limits, Position
from mvcore_rtl.search import search_for
from mvcore_rtl.selector import Selector
from mvcore_rtl.window import Window
from mvcore_rtl.window.ring import Ring


class Core(wiring.Component):
    """Takes a frame's settings on `start`, reads both frames through `read` and `data`, and gives a
    `result` for each block. Any of the four streams may stall for any time.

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
        self._frames, self._blocks = Frames(config), Blocks(config)
        self._selector, self._search = Selector(config), search_for(config)
        self._decision = Decision(config)
        self.probes = self._probes()

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        m.submodules.frames = frames = self._frames
        m.submodules.blocks = blocks = self._blocks
        m.submodules.position = position = Position(config)
        connect(m, flipped(self.start), frames.i)
        m.d.comb += [
            frames.end.eq(blocks.store & position.o.last_column & position.o.last_row),
            position.settings.eq(frames.settings),
            position.restart.eq(frames.begin),
            position.step.eq(blocks.store),
        ]
        self._connect_pixels(m, position.o)
        self._connect_search(m, position.o)
        self._connect_results(m, position.o)
        return m

    def _connect_pixels(self, m: Module, position: Any) -> None:
        """Memory, fetch, window and matcher."""
        config, frames, blocks, selector = self._config, self._frames, self._blocks, self._selector
        m.submodules.fetch = fetch = Fetch(config)
        m.submodules.ring = ring = Ring(config)
        m.submodules.window = window = Window(config)
        m.submodules.matcher = matcher = Matcher(config)
        connect(m, fetch.read, flipped(self.read))
        connect(m, flipped(self.data), fetch.data)
        connect(m, fetch.reserve, ring.reserve)
        feed(m, fetch.o, ring.pieces, window.pieces)
        feed(m, selector.beats, window.i)
        connect(m, matcher.o, selector.sums)
        m.d.comb += [
            fetch.settings.eq(frames.settings),
            fetch.begin.eq(frames.begin),
            ring.release.eq(blocks.store),
            ring.ends_row.eq(position.last_column),
            blocks.filled.eq(ring.filled),
            window.column.eq(ring.column),
            window.origin.eq(ring.origin),
        ]
        rows = window.o
        if config.subpel == "half":
            m.submodules.interpolator = interpolator = Interpolator(config)
            connect(m, rows, interpolator.i)
            rows = interpolator.o
        connect(m, rows, matcher.i)
        if config.eliminate == "sums":
            m.submodules.bounds = bounds = Bounds(config)
            feed(m, fetch.o, bounds.pieces)
            feed(m, selector.beats, bounds.i)
            m.d.comb += [bounds.column.eq(ring.column), bounds.corner.eq(window.corner)]
            m.d.comb += selector.bound.eq(bounds.o)

    def _connect_search(self, m: Module, position: Any) -> None:
        """Neighbours, search and selector."""
        config, frames, blocks = self._config, self._frames, self._blocks
        m.submodules.selector = selector = self._selector
        m.submodules.search = search = self._search
        m.submodules.limits = limits = Limits(config)
        m.submodules.neighbours = neighbours = Neighbours(config)
        connect(m, search.rounds, selector.rounds)
        m.d.comb += [
            *(s.settings.eq(frames.settings) for s in (selector, search, limits, neighbours)),
            *(stage.position.eq(position) for stage in (limits, neighbours)),
            *(stage.limits.eq(limits.o) for stage in (selector, search)),
            *(stage.start.eq(blocks.start) for stage in (selector, neighbours)),
            neighbours.begin.eq(frames.begin),
            neighbours.i.valid.eq(blocks.store),
            selector.predictor.eq(neighbours.o.predictor),
            search.hints.eq(neighbours.o),
            search.standings.eq(selector.standings),
            search.go.eq(blocks.go),
            search.stop.eq(blocks.store),
            blocks.done.eq(search.done),
        ]
        fraction, winner = layouts(config).fraction, selector.cheapest
        if config.subpel == "half":
            # Neighbours learn the winner from before the half-pixel step.
            winner, chosen = Signal.like(winner, reset_less=True), self._decision.place
            with m.If(blocks.refine):
                m.d.sync += winner.eq(selector.cheapest)
                m.d.comb += selector.rounds.valid.eq(1)
                m.d.comb += fill(selector.rounds.p, tag=0, report=1, fine=1)
                m.d.comb += fill(selector.rounds.p.centre, x=chosen.x >> 1, y=chosen.y >> 1)
        x, y = (winner.place[axis] >> fraction for axis in "xy")
        m.d.comb += [neighbours.i.p.cost.eq(winner.cost), *fill(neighbours.i.p.vector, x=x, y=y)]

    def _connect_results(self, m: Module, position: Any) -> None:
        """Decision and results."""
        blocks, selector = self._blocks, self._selector
        m.submodules.decision = decision = self._decision
        m.submodules.results = results = Results(self._config)
        feed(m, selector.priced, decision.priced)
        connect(m, results.o, flipped(self.result))
        m.d.comb += [
            decision.settings.eq(self._frames.settings),
            decision.start.eq(blocks.start),
            decision.cheapest.eq(selector.cheapest),
            results.store.eq(blocks.store),
            results.position.eq(position),
            results.place.eq(decision.place),
            results.sad.eq(decision.sad),
            results.intra.eq(decision.intra),
            results.mode.eq(self._search.mode),
            results.cut.eq(Cat(tag.spent for tag in selector.standings).any()),
            blocks.occupied.eq(results.o.valid),
        ]

    def _probes(self) -> dict[str, Value]:
        beats, priced = self._selector.beats, self._selector.priced
        task, row_work = beats.p.task, BLOCK * self._config.lanes
        busy, bounding = (beats.valid & (task.kind == kind) for kind in (Kind.MATCH, Kind.BOUND))
        costed = (priced.p.kind == Kind.MATCH) | (priced.p.kind == Kind.BOUND)
        probes = {
            "starved": ~self.start.ready & self._blocks.idle & ~self._blocks.start,
            "state": self._search.state,
            "job_valid": beats.valid,
            "job_kind": Value.cast(task.kind),
            "job_x": task.place.x,
            "job_y": task.place.y,
            "job_beat": beats.p.index,
            "busy": busy,
            "scoring": busy | bounding,
            "work": Mux(busy & (beats.p.index >= 0), row_work, Mux(bounding, BOUND_WORK, 0)),
            "sum_valid": priced.valid & costed,
            "sum_x": priced.p.place.x,
            "sum_y": priced.p.place.y,
            "sum_cost": priced.p.cost,
            "sum_spread": self._decision.spread,
        }
        for tag, standing in enumerate(self._selector.standings):
            probes[f"settled{tag}"] = standing.settled
            probes[f"winner{tag}_x"], probes[f"winner{tag}_y"] = (
                standing.vector.x,
                standing.vector.y,
            )
            probes[f"winner{tag}_cost"] = standing.cost
        return {name: value for name, value in probes.items() if len(value)}
