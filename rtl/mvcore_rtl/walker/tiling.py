"""The choice of the cheapest tiling of a tree block."""

from typing import Any

from amaranth import Array, Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import cuts, levels, most_results
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flow, pulse, register


class Tiling(wiring.Component):
    """Takes each part's outcome, in the walker's order.

    A unit's best cut waits while its quarters add their parts to a list. Closing the unit keeps
    those, or puts the cut's parts in their place. A smallest unit is closed when it comes, and with
    it those up to the level `top`. When that is the root, the list is given out.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, level = config, layouts(config), range(levels(config))
        part = {"found": shapes.found, "cost": shapes.cost, "cut": range(len(cuts(config)))}
        super().__init__(
            {
                "charge": In(16),
                "i": In(flow(StructLayout({**part, "level": level, "top": level}))),
                "o": Out(stream.Signature(shapes.found)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        depth = levels(self._config)
        # Four quarters have four rate costs and a charge, on top of the SAD that one part can have.
        total = len(self.i.p.cost) + 2
        state = StructLayout(
            {
                "cost": total,
                "pair": 1,
                "quarters": total,
                "mark": range(most_results(self._config) + 1),
            }
        )
        units = Array(Signal(state, name=f"unit{level}", reset_less=True) for level in range(depth))
        count = Signal(state["mark"].shape)
        m.submodules.waiting = waiting = Memory(shape=self.o.p.shape(), depth=2 * depth, init=[])
        m.submodules.chosen = chosen = Memory(
            shape=self.o.p.shape(), depth=most_results(self._config), init=[]
        )
        latest = self._weigh(m, units, count, waiting.write_port())

        close, level = Signal(), Signal.like(latest.level)
        leaf = pulse(m, self.i.valid & (self.i.p.level == depth - 1), Latency.weigh - 1)
        closed = pulse(m, close, Latency.close - 1)
        m.d.sync += close.eq(leaf | closed & (level != latest.top))
        with m.If(leaf | closed):
            m.d.sync += level.eq(Mux(leaf, depth - 1, level - 1))
        self._close(m, units, count, close, level, waiting.read_port(), chosen.write_port())
        self._emit(m, count, closed & (level == 0), chosen.read_port())
        return m

    def _weigh(self, m: Module, units: Any, count: Signal, waiting: Any) -> Any:
        """Keep the cheapest of a unit's own cuts. Gives the latest part."""
        latest, before = Signal.like(self.i.p), Signal.like(self.i.p)
        with m.If(self.i.valid):
            m.d.sync += [latest.eq(self.i.p), before.eq(latest)]
        whole, unit = latest.cut == 0, units[latest.level]
        cost = register(m, latest.cost + Mux(whole, 0, before.cost + self.charge))
        cheaper = whole | ~latest.cut[:1].any() & (cost < register(m, unit.cost))
        wins = pulse(m, pulse(m, self.i.valid, 2) & cheaper)
        with m.If(wins):
            m.d.sync += [unit.cost.eq(cost), unit.pair.eq(~whole)]
            with m.If(whole):
                m.d.sync += [unit.quarters.eq(self.charge), unit.mark.eq(count)]
        second = pulse(m, wins)
        m.d.comb += [
            waiting.en.eq(wins | second),
            waiting.addr.eq(Cat(second, latest.level)),
            waiting.data.eq(Mux(second | whole, latest.found, before.found)),
        ]
        return latest

    def _close(
        self,
        m: Module,
        units: Any,
        count: Signal,
        close: Any,
        level: Any,
        waiting: Any,
        chosen: Any,
    ) -> None:
        """On a tie the unit's own cut wins: it has fewer parts."""
        unit = Signal.like(units[0], reset_less=True)
        m.d.sync += unit.eq(units[level])
        own = register(m, (level == len(units) - 1) | (unit.cost <= unit.quarters))
        first, second = pulse(m, close, 3), pulse(m, close, 4)
        cost = register(m, Mux(own, unit.cost, unit.quarters))
        for child, parent in enumerate(list(units)[:-1], start=1):
            with m.If(first & (level == child)):
                m.d.sync += parent.quarters.eq(parent.quarters + cost)
        m.d.comb += [
            waiting.addr.eq(Cat(first, level)),
            chosen.en.eq(own & (first | second & unit.pair)),
            chosen.addr.eq(unit.mark + second),
            chosen.data.eq(waiting.data),
        ]
        with m.If(first & own):
            m.d.sync += count.eq(unit.mark + 1 + unit.pair)

    def _emit(self, m: Module, count: Signal, emit: Any, chosen: Any) -> None:
        """The list's next entry takes two clocks, as does the result that it becomes."""
        index = Signal.like(count)
        m.d.comb += [chosen.addr.eq(index), self.o.p.eq(chosen.data)]
        m.d.comb += self.o.p.ends_tile.eq(register(m, index + 1 == count))
        with m.If(emit):
            m.d.sync += self.o.valid.eq(1)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += index.eq(index + 1)
            with m.If(self.o.p.ends_tile):
                m.d.sync += [self.o.valid.eq(0), index.eq(0), count.eq(0)]
