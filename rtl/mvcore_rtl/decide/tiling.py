"""The choice of the cheapest tiling of a tree block."""

from typing import Any

from amaranth import Array, Cat, Module, Mux, Signal, Value
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory

from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, depths, most_results
from mvcore_model.tiling import SMALLEST_UNIT
from mvcore_rtl.decide.base import Decide, choose
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, pulse, register, scaled


class TilingChoice(Decide):
    """Takes each part's outcome, in the walker's order.

    A unit's best cut waits while its quarters add their parts to a list. Closing the unit keeps
    those, or puts the cut's parts in their place. A smallest unit is closed when it comes, and with
    it those up to the depth `top`. When that is the root, the list is given out. A unit that
    crosses the picture's edge never keeps its own cut.
    """

    def elaborate(self, platform: object) -> Module:
        m, shapes = Module(), layouts(self._config)
        sizes, most = depths(self._config), most_results(self._config)
        # Four quarters have four rate costs and a charge, on top of the SAD that one part can have.
        total = shapes.fine.cost.width + 2
        state = StructLayout(
            {"cost": total, "pair": 1, "quarters": total, "mark": range(most + 1), "crosses": 1}
        )
        units = Array(Signal(state, name=f"unit{at}", reset_less=True) for at in range(sizes))
        count = Signal(state["mark"].shape)
        m.submodules.waiting = waiting = Memory(shape=shapes.verdict, depth=2 * sizes, init=[])
        m.submodules.chosen = chosen = Memory(shape=shapes.verdict, depth=most, init=[])

        taken = self.i.valid & self.i.ready
        latest = self._weigh(m, taken, units, count, waiting.write_port())
        weighed = pulse(m, taken, "weighed", Latency.weigh - 1)
        leaf = weighed & register(m, latest.unit.depth == sizes - 1, "smallest")

        close = Signal()
        depth = Signal.like(latest.unit.depth)
        closed = pulse(m, close, "closed", Latency.close - 1)
        m.d.sync += close.eq(leaf | closed & (depth != latest.unit.top))
        with m.If(leaf | closed):
            m.d.sync += depth.eq(Mux(leaf, sizes - 1, depth - 1))
        self._close(m, units, count, close, depth, waiting.read_port(), chosen.write_port())

        m.d.comb += self.o.p.position.eq(latest.position)
        given = self._give(m, count, closed & (depth == 0), chosen.read_port())
        done = weighed & ~leaf | closed & (depth == latest.unit.top) & (depth != 0) | given
        busy = Signal()
        m.d.sync += busy.eq(taken | busy & ~done)
        m.d.comb += self.i.ready.eq(~busy)
        return m

    def _weigh(self, m: Module, taken: Value, units: Any, count: Signal, waiting: Any) -> Any:
        """Keep the cheapest of a unit's own cuts. Gives the latest part."""
        shapes, charge, outcome = layouts(self._config), self.settings.split_cost, self.i.p
        part = {"position": shapes.position, "unit": shapes.unit, "verdict": shapes.verdict}
        latest = Signal(StructLayout({**part, "cost": shapes.fine.cost}), reset_less=True)
        with m.If(taken):
            m.d.sync += [*carry(latest, outcome), latest.cost.eq(outcome.leaders.by_cost.cost)]
            m.d.sync += choose(latest.verdict, outcome, outcome.leaders.by_cost)
            before = register(m, latest, "before")

        uncut, unit = latest.unit.cut == 0, units[latest.unit.depth]
        cost = register(m, latest.cost + Mux(uncut, 0, before.cost + charge), "cut_cost")
        cheaper = uncut | ~latest.unit.cut[0] & (cost < register(m, unit.cost, "to_beat"))
        wins = pulse(m, pulse(m, taken, "taken", 2) & cheaper, "wins")
        crosses = self._crosses(m, latest)
        with m.If(wins):
            m.d.sync += [unit.cost.eq(cost), unit.pair.eq(~uncut)]
            with m.If(uncut):
                m.d.sync += [
                    unit.quarters.eq(charge),
                    unit.mark.eq(count),
                    unit.crosses.eq(crosses),
                ]
        second = pulse(m, wins, "second_wins")
        m.d.comb += [
            waiting.en.eq(wins | second),
            waiting.addr.eq(Cat(second, latest.unit.depth)),
            waiting.data.eq(Mux(second | uncut, latest.verdict, before.verdict)),
        ]
        return latest

    def _crosses(self, m: Module, part: Any) -> Value:
        """After two clocks: whether a unit's last smallest unit lies outside the picture."""
        at, unit, beyond = part.position, part.verdict.rectangle, []
        sides = (at.column, self.settings.width), (at.row, self.settings.height)
        for axis, (blocks, size) in zip("xy", sides, strict=True):
            end = scaled(blocks, self._config.block) + scaled(unit[axis] + unit.w, GRAIN)
            beyond.append(register(m, end - SMALLEST_UNIT, f"last_unit_{axis}") >= size)
        return register(m, beyond[0] | beyond[1], "crosses")

    def _close(
        self,
        m: Module,
        units: Any,
        count: Signal,
        close: Value,
        depth: Value,
        waiting: Any,
        chosen: Any,
    ) -> None:
        """On a tie the unit's own cut wins: it has fewer parts."""
        unit = Signal.like(units[0], reset_less=True)
        m.d.sync += unit.eq(units[depth])
        cheapest = (depth == len(units) - 1) | (unit.cost <= unit.quarters)
        own = register(m, cheapest & ~unit.crosses.any(), "own_cut_wins")
        first = pulse(m, close, "first_part", 3)
        second = pulse(m, first, "second_part")
        cost = register(m, Mux(own, unit.cost, unit.quarters), "lower_cost")
        for child, parent in enumerate(list(units)[:-1], start=1):
            with m.If(first & (depth == child)):
                m.d.sync += parent.quarters.eq(parent.quarters + cost)
        m.d.comb += [
            waiting.addr.eq(Cat(first, depth)),
            chosen.en.eq(own & (first | second & unit.pair)),
            chosen.addr.eq(unit.mark + second),
            chosen.data.eq(waiting.data),
        ]
        with m.If(first & own):
            m.d.sync += count.eq(unit.mark + 1 + unit.pair)

    def _give(self, m: Module, count: Signal, complete: Value, chosen: Any) -> Value:
        """Give out the list, an entry in two clocks at most. Tells when the last is taken."""
        index = Signal.like(count)
        read = Signal(init=1)
        last = register(m, index + 1 == count, "last_entry")
        taken = self.o.valid & self.o.ready
        giving = Signal()
        m.d.comb += [chosen.addr.eq(index), self.o.p.verdict.eq(chosen.data)]
        m.d.comb += [self.o.valid.eq(giving & read), self.o.p.position.ends_batch.eq(last)]
        m.d.sync += [read.eq(~taken), giving.eq(complete | giving & ~(taken & last))]
        with m.If(taken):
            m.d.sync += index.eq(Mux(last, 0, index + 1))
            with m.If(last):
                m.d.sync += count.eq(0)
        return taken & last
