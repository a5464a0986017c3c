"""The neighbour store: what other blocks have left, in this frame and the one before."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.search.fixed import SPACING
from mvcore_model.search.table import MEDIAN
from mvcore_model.spec.latency import Latency
from mvcore_rtl.integer.neighbours.store import Store, batch_layout
from mvcore_rtl.integer.neighbours.thresholds import Thresholds
from mvcore_rtl.integer.neighbours.vectors import Costs, Vectors
from mvcore_rtl.layouts import layouts, limits_of
from mvcore_rtl.minimum import median
from mvcore_rtl.pipeline import carry, feed, flow, follow, pulse, register
from mvcore_rtl.walk import Walk


class Neighbours(wiring.Component):
    """Adds its hints and its predictor to each block, in `Latency.neighbours` clocks, and learns
    from the outcomes. For a core that uses no neighbour it is a wire.

    The neighbours of a batch are read while the one before it is searched.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "begin": In(1),
                "i": In(flow(shapes.seeded)),
                "o": Out(flow(shapes.hinted)),
                "outcomes": In(flow(shapes.outcome)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, hinted = Module(), self._config, self.o.p
        block = follow(m, self.i, "block", Latency(config).neighbours)
        m.d.comb += [self.o.valid.eq(block.valid), *carry(hinted, block.p)]
        if config.coarse:
            m.d.comb += carry(hinted.hints, block.p.seeds)
        if not config.neighbours:
            return m

        batches = self._walk_ahead(m)
        vectors = self._attach(m, "vectors", Vectors(config), batches)
        m.d.comb += carry(hinted.hints, late := register(m, vectors, "neighbour"))
        for axis in "xy" if config.predicts else ():
            compared, picked = ([one[name][axis] for name in MEDIAN] for one in (vectors, late))
            m.d.comb += hinted.predictor[axis].eq(median(m, compared, picked, axis))
        if config.plan.costs:
            inverted = self._attach(m, "costs", Costs(config), batches)
            m.d.comb += hinted.hints.costs.eq(~register(m, inverted, "inverted").as_value())
        if config.plan.engine == "adaptive":
            threshold = self._attach(m, "thresholds", Thresholds(config), batches)
            m.d.comb += hinted.hints.threshold.eq(register(m, threshold, "threshold"))
            self._predict_area(m, vectors, limits_of(config, block.p))
        return m

    def _walk_ahead(self, m: Module) -> Any:
        """A flow that is valid as the next batch's turn to be read comes. Its indices are right
        from a clock later."""
        m.submodules.walk = walk = Walk(self._config, self._config.overlap)
        batches = flow(batch_layout(self._config)).create()
        entered = pulse(m, self.i.valid & self.i.p.position.ends_batch, "entered")
        m.d.comb += [walk.settings.eq(self.settings), walk.begin.eq(self.begin)]
        m.d.comb += walk.advance.eq(entered)
        m.d.sync += [batches.valid.eq(self.begin | entered), batches.p.upcoming.eq(walk.o.index)]
        with m.If(entered):
            m.d.sync += batches.p.at_work.eq(batches.p.upcoming)
        return batches

    def _attach(self, m: Module, name: str, store: Store, batches: Any) -> Any:
        """Of a tree block, only the search of the whole is learned."""
        m.submodules[name] = store
        unit = self.outcomes.p.unit
        feed(m, batches, store.batches)
        feed(m, self.i, store.i)
        m.d.comb += [
            store.settings.eq(self.settings),
            store.outcomes.valid.eq(self.outcomes.valid & (unit.depth == 0) & (unit.cut == 0)),
            store.outcomes.p.eq(self.outcomes.p),
        ]
        return store.o

    def _predict_area(self, m: Module, vectors: Any, limits: Any) -> None:
        """`adaptive` starts in the area whose centre is nearest to the mean of four neighbours, or
        in the middle one if that centre is illegal."""
        areas = {}
        legal = Signal()
        illegal: list[Value] = []
        for axis in "xy":
            four = sum(vectors[name][axis] for name in self._config.plan.neighbours)
            total = register(m, four, f"total_{axis}")
            low, high = total <= -2 * SPACING, total >= 2 * SPACING
            areas[axis] = Mux(low, 0, Mux(high, 2, 1))
            lowest, highest = limits.low[axis], limits.high[axis]
            if self._config.controls:  # their limits may lie on one side of the centre
                centre = Mux(low, -SPACING, Mux(high, SPACING, 0))
                illegal.append((centre < lowest) | (centre > highest))
            else:
                illegal.append(low & (lowest > -SPACING) | high & (highest < SPACING))
        m.d.comb += legal.eq(~illegal[0] & ~illegal[1])
        m.d.comb += [self.o.p.hints.area[axis].eq(Mux(legal, areas[axis], 1)) for axis in "xy"]
