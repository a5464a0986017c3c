"""A tree block: every unit of its quadtree is searched whole, cut, and then in quarters."""

from typing import Any

from amaranth import Array, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout

from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, SMALLEST_UNIT, Cut, cuts, levels
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, pulse, register, select
from mvcore_rtl.walker.base import Walker
from mvcore_rtl.walker.ranges import Ranges
from mvcore_rtl.walker.tiling import Tiling


class Tree(Walker):
    """Launches a part `Latency.walk` clocks after the one before it is done: the time that its
    description takes. The tiling weighs and closes units while the next part is searched."""

    def describe(self, m: Module) -> None:
        config, outcome, depth = self._config, self.outcomes[0], levels(self._config)
        m.submodules.tiling = tiling = Tiling(config)
        wiring.connect(m, tiling.o, wiring.flipped(self.o))

        level, cut = Signal(range(depth)), Signal(range(len(cuts(config))))
        # The unit's first smallest unit, in Z order: two bits for each level below the root.
        order = Signal(2 * (depth - 1))
        x, y = (order[axis::2] * (SMALLEST_UNIT // GRAIN) for axis in (0, 1))
        self._range(m, level, cut, self._part(m, level, cut, x, y))

        # A smallest unit closes itself, and each unit of which it ends the last quarter.
        leaf, top = level == depth - 1, Signal.like(level)
        m.d.sync += top.eq(depth - 1)
        for above in range(1, depth):
            with m.If(order[: 2 * above].all()):
                m.d.sync += top.eq(depth - 1 - above)

        m.d.comb += [
            self.land.eq(outcome.done),
            self.launch.eq(pulse(m, self.opens | self.land & ~(leaf & (top == 0)), Latency.walk)),
            tiling.charge.eq(self.settings.split_cost if depth > 1 else 0),
            tiling.i.valid.eq(self.land),
            *fill(tiling.i.p, level=level, top=top, cut=cut, cost=outcome.cost),
            *fill(tiling.i.p.found, verdict=outcome.verdict, **{n: self.part[n] for n in "xywh"}),
        ]
        with m.If(self.land):
            with m.If(leaf):
                m.d.sync += [level.eq(top), order.eq(order + 1)]
            with m.Elif(cut == len(cuts(config)) - 1):
                m.d.sync += [level.eq(level + 1), cut.eq(0)]
            with m.Else():
                m.d.sync += cut.eq(cut + 1)

    def _part(self, m: Module, level: Any, cut: Any, x: Any, y: Any) -> Any:
        """Describe the part, two clocks after the counters change. Gives its margin."""
        config, grains = self._config, self.part.w.shape()
        shape = StructLayout(dict.fromkeys(Cut._fields[:4], range(5)) | {"margin": 4})
        quarters = select(m, cut, [shape.const(one._asdict()) for one in cuts(config)], shape)
        sizes = [config.block >> at for at in range(levels(config))]
        left, top, w, h = (
            select(m, level, [quarters[name] * size // (4 * GRAIN) for size in sizes], grains)
            for name in "xywh"
        )
        sides = (register(m, value) for value in (x + left, y + top, w, h))
        m.d.sync += cells.describe(config, self.part, *sides)
        return register(m, quarters.margin)

    def _range(self, m: Module, level: Any, cut: Any, margin: Any) -> None:
        """A unit's predictor is its parent's vector; the root's is the median, where legal."""
        shape, tile = layouts(self._config).whole, self.tile_limits
        wholes = Array(Signal(shape, name=f"whole{at}") for at in range(levels(self._config)))
        latest = Signal(shape)
        with m.If(self.land & (cut == 0)):
            m.d.sync += [whole.eq(self.outcomes[0].whole) for whole in (wholes[level], latest)]
        m.d.comb += self.learned.vectors[0].eq(wholes[0])

        x, y = ((self.median[a] >= tile.low[a]) & (self.median[a] <= tile.high[a]) for a in "xy")
        root = Mux(register(m, x & y), self.median, 0)
        m.d.sync += self.predictor.eq(select(m, level, [root, *wholes][:-1], shape))

        m.submodules.ranges = ranges = Ranges(self._config)
        m.d.comb += [
            ranges.settings.eq(self.settings),
            ranges.tile.eq(tile),
            ranges.part.eq(self.part),
            ranges.predictor.eq(self.predictor),
            ranges.whole.eq(latest),
            ranges.margin.eq(margin),
            self.limits.eq(ranges.o),
        ]
