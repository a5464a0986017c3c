"""A tree block: every unit of its quadtree is searched whole, cut, and then in quarters."""

from typing import Any

from amaranth import Array, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout

from mvcore_model.latency import Latency
from mvcore_model.parts import GRAIN, Cut, cuts, levels
from mvcore_rtl import cells
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, register, select
from mvcore_rtl.walker.base import Walker
from mvcore_rtl.walker.ranges import Ranges
from mvcore_rtl.walker.tiling import Tiling


class Tree(Walker):
    """Each state but SEARCH and EMIT lasts `Latency.walk` clocks, in which the pipelines of the
    part, its range and the tiling catch up."""

    def describe(self, m: Module) -> None:
        config, outcome = self._config, self.outcomes[0]
        m.submodules.tiling = tiling = Tiling(config)
        wiring.connect(m, tiling.o, wiring.flipped(self.o))

        level, cut = Signal(range(levels(config))), Signal(range(len(cuts(config))))
        x, y = Signal.like(self.part.x), Signal.like(self.part.y)  # of the unit
        sides = [config.block // GRAIN >> at for at in range(levels(config))]
        side = select(m, level, sides, self.part.w.shape())
        leaf = level == len(sides) - 1
        margin = self._part(m, level, cut, x, y)
        self._range(m, level, cut, margin)
        m.d.comb += [
            tiling.charge.eq(self.settings.split_cost if len(sides) > 1 else 0),
            tiling.level.eq(level),
            tiling.i.valid.eq(self.land),
            *fill(tiling.i.p, cut=cut, cost=outcome.cost),
            *fill(tiling.i.p.found, verdict=outcome.verdict, **{n: self.part[n] for n in "xywh"}),
        ]

        timer = Signal(range(Latency.walk))
        over = timer == Latency.walk - 1
        with m.FSM() as fsm:
            with m.State("EMIT"):  # the chosen parts, and then until the next tile opens
                with m.If(self.opens):
                    m.next = "PREPARE"
            with m.State("PREPARE"):  # the part's shape and range
                with m.If(over):
                    m.d.comb += self.launch.eq(1)
                    m.next = "SEARCH"
            with m.State("SEARCH"), m.If(outcome.done):
                m.d.comb += self.land.eq(1)
                m.d.sync += cut.eq(0)
                m.next = "PREPARE"
                with m.If(leaf):
                    m.next = "WEIGH"
                with m.Elif(cut == len(cuts(config)) - 1):
                    m.d.sync += level.eq(level + 1)
                with m.Else():
                    m.d.sync += cut.eq(cut + 1)
            with m.State("WEIGH"), m.If(over):  # the tiling takes in the last part
                m.next = "CLOSE"
            with m.State("CLOSE"):  # a unit, and then its parent if it was the last quarter
                m.d.comb += tiling.close.eq(timer == 0)
                right, lower = (x & side).any(), (y & side).any()
                with m.If(over & (level == 0)):
                    m.d.comb += tiling.emit.eq(1)
                    m.next = "EMIT"
                with m.Elif(over):
                    m.d.sync += [x.eq(x ^ side), y.eq(y ^ Mux(right, side, 0))]
                    with m.If(right & lower):
                        m.d.sync += level.eq(level - 1)
                    with m.Else():
                        m.next = "PREPARE"
        untimed = fsm.ongoing("EMIT") | fsm.ongoing("SEARCH")
        m.d.sync += timer.eq(Mux(untimed | over, 0, timer + 1))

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
