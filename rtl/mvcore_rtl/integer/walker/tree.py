"""A tree block: every unit of its quadtree is searched whole, cut, and then in quarters."""

from typing import Any

from amaranth import Array, Module, Mux, Signal, Value
from amaranth.lib.data import StructLayout

from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, Cut, cuts, depths
from mvcore_model.tiling import SMALLEST_UNIT
from mvcore_rtl.integer import cells
from mvcore_rtl.integer.walker.base import Walker
from mvcore_rtl.integer.walker.ranges import narrowed, within_border
from mvcore_rtl.layouts import is_legal, layouts, limits_of, unranked
from mvcore_rtl.pipeline import carry, fill, pulse, register, select


class Tree(Walker):
    """Starts a part `Latency.walk` clocks after the block comes, or after the outcome of the part
    before: the time that its description takes."""

    def elaborate(self, platform: object) -> Module:
        m, part = Module(), self.o.p
        with m.If(self.hinted.valid):
            block = register(m, self.hinted.p, "block")
        unit, x, y = self._count(m)
        last = (unit.depth == depths(self._config) - 1) & (unit.top == 0)
        starts = pulse(m, self.i.valid | self.outcomes.valid & ~last, "starts", Latency.walk)

        site, margin = self._locate(m, unit, x, y)
        m.d.comb += [*carry(part, block, but=["limits"]), *fill(part, unit=unit, site=site)]
        for placed, corner in zip(part.site.corners, site.corners, strict=True):
            m.d.comb += placed.column.eq(block.origin + corner.column)
        self._predict(m, block, unit, site.rectangle, margin)
        m.d.comb += [
            self.i.ready.eq(1),
            self.loads.valid.eq(starts),
            self.loads.p.site.eq(part.site),
            self.o.valid.eq(pulse(m, starts, "started", Latency.narrow)),
            *fill(part.position, ends_batch=last, ends_tile=last),
        ]
        return m

    def _count(self, m: Module) -> tuple[Any, Value, Value]:
        """The unit and the cut that come next, and the unit's corner in grains."""
        config, sizes = self._config, depths(self._config)
        unit = Signal(layouts(config).unit)
        # The unit's first smallest unit, in Z order: two bits for each depth below the root.
        order = Signal(2 * (sizes - 1))

        # A smallest unit closes itself, and each unit of which it ends the last quarter.
        m.d.sync += unit.top.eq(sizes - 1)
        for above in range(1, sizes):
            with m.If(order[: 2 * above].all()):
                m.d.sync += unit.top.eq(sizes - 1 - above)

        with m.If(self.outcomes.valid):
            with m.If(unit.depth == sizes - 1):
                m.d.sync += [unit.depth.eq(unit.top), order.eq(order + 1)]
            with m.Elif(unit.cut == len(cuts(config)) - 1):
                m.d.sync += fill(unit, depth=unit.depth + 1, cut=0)
            with m.Else():
                m.d.sync += unit.cut.eq(unit.cut + 1)
        return unit, order[0::2] * (SMALLEST_UNIT // GRAIN), order[1::2] * (SMALLEST_UNIT // GRAIN)

    def _locate(self, m: Module, unit: Any, x: Value, y: Value) -> tuple[Any, Value]:
        """The part's site in its block, two clocks after the counters change, and its margin."""
        config, shapes = self._config, layouts(self._config)
        shape = StructLayout(dict.fromkeys(Cut._fields[:4], range(5)) | {"margin": 4})
        table = [shape.const(one._asdict()) for one in cuts(config)]
        quarters = select(m, unit.cut, table, shape, "quarters")
        sides = [config.block >> depth for depth in range(depths(config))]

        def grains(name: str) -> Value:
            by_depth = [quarters[name] * side // (4 * GRAIN) for side in sides]
            return select(m, unit.depth, by_depth, shapes.rectangle["w"].shape, f"cut_{name}")

        rectangle = {"x": x + grains("x"), "y": y + grains("y"), "w": grains("w"), "h": grains("h")}
        site = Signal(shapes.site, reset_less=True)
        held = (register(m, value, f"part_{name}") for name, value in rectangle.items())
        m.d.sync += cells.locate(config, site, *held)
        return site, register(m, quarters.margin, "margin")

    def _predict(self, m: Module, block: Any, unit: Any, rectangle: Any, margin: Value) -> None:
        """A unit's predictor is its parent's vector; the root's is the median, where legal."""
        config, shape, part = self._config, layouts(self._config).vector, self.o.p
        limits = room = limits_of(config, block)
        if config.border == "inside":
            limits = within_border(m, config, room, rectangle)

        if config.predicts:
            winners = Array(Signal(shape, name=f"winner{at}") for at in range(depths(config)))
            median = block.predictor
            latest = Signal(shape)
            with m.If(self.outcomes.valid & (unit.cut == 0)):
                m.d.sync += [
                    one.eq(unranked(self.outcomes.p.leaders.by_cost.vector))
                    for one in (winners[unit.depth], latest)
                ]
            root = Mux(register(m, is_legal(median, room), "median_is_legal"), median, 0)
            parent = select(m, unit.depth, [root, *winners][:-1], shape, "parent")
            m.d.comb += part.predictor.eq(predictor := register(m, parent, "predictor"))
            if config.adaptive_range:
                adapts = self.settings.range_adapts & margin.any()
                limits = narrowed(m, config, limits, predictor, latest, margin, adapts)
        m.d.comb += part.limits.as_value().eq(limits)
