"""`adaptive`: the mode-select state machine of "Motion Vector Estimation using an Adaptive
Threshold"."""

from typing import Any

from amaranth import Module, Mux, Signal

from mvcore_model.spec.search.fixed import AREA_CENTRES, PRIMARY, SECONDARY, SPACING, Mode, Shape
from mvcore_model.spec.search.fixed import Adaptive as State
from mvcore_rtl.pipeline import register, select
from mvcore_rtl.integer.search.base import IDLE, Search

# The states that only wait for a tag's winner and step from it: the next state, tag and pattern.
_STEPS = {
    State.SIMPLE_FIFTH: (State.SIMPLE_CROSS, PRIMARY, Shape.CROSS),
    State.PRIMARY_CROSS: (State.PRIMARY_PLUS, PRIMARY, Shape.PLUS),
    State.SECONDARY_FIFTH: (State.SECONDARY_CROSS, SECONDARY, Shape.CROSS),
    State.SECONDARY_CROSS: (State.SECONDARY_PLUS, SECONDARY, Shape.PLUS),
    State.BOTH_FIFTH: (State.BOTH_PRIMARY_CROSS, PRIMARY, Shape.CROSS),
    State.BOTH_PRIMARY_CROSS: (State.BOTH_SECONDARY_CROSS, SECONDARY, Shape.CROSS),
    State.BOTH_SECONDARY_CROSS: (State.BOTH_PRIMARY_PLUS, PRIMARY, Shape.PLUS),
    State.BOTH_PRIMARY_PLUS: (State.SECONDARY_PLUS, SECONDARY, Shape.PLUS),
}


class Adaptive(Search):
    """The primary area is searched under one tag, and the secondary under the other."""

    def describe(self, m: Module) -> None:
        centre, others = self._primary_area(m)
        primary, secondary = self.standings
        first = self.level(primary.cost)
        before = Signal.like(primary.cost)

        with m.Switch(self.state):
            with m.Case(IDLE):
                self.ask(m, self.go, State.CENTRE, Shape.CENTRE, centre, tag=PRIMARY)
            with m.Case(State.CENTRE):  # its cost says how hard to look
                stands, stop = self.await_winner(m, PRIMARY), first < self.settings.l1
                simple = first < self.settings.l2
                following = Mux(simple, State.SIMPLE_FIFTH, State.DEEP_FIFTH)
                self._step(m, stands & ~stop, following, PRIMARY, Shape.FIFTH)
                self.finish(m, stands & stop)
                m.d.sync += self.mode.eq(Mux(stop, Mode.STOP, Mode.SIMPLE))
            with m.Case(State.SIMPLE_CROSS):  # a plus step only if the cross lowered the cost
                stands, lowered = self.await_winner(m, PRIMARY), primary.cost != before
                self._step(m, stands & lowered, State.PRIMARY_PLUS, PRIMARY, Shape.PLUS)
                self.finish(m, stands & ~lowered)
            with m.Case(State.DEEP_FIFTH):  # the other centres do not depend on it
                self.ask(m, 1, State.OTHERS, others, 0, tag=SECONDARY)
            with m.Case(State.OTHERS):
                self._select_mode(m, primary, secondary)
            with m.Case(State.PRIMARY_PLUS):
                self.finish(m, self.await_winner(m, PRIMARY))
            with m.Case(State.SECONDARY_PLUS):
                self.finish(m, self.await_winner(m, SECONDARY))
            for state, (following, tag, shape) in _STEPS.items():
                with m.Case(state):
                    self._step(m, self.await_winner(m, tag), following, tag, shape)

        with m.If(self.state == State.SIMPLE_FIFTH):
            m.d.sync += before.eq(primary.cost)

    def _step(self, m: Module, when: Any, state: Any, tag: int, shape: Shape) -> None:
        self.ask(m, when, state, shape, self.standings[tag].vector, tag=tag)

    def _select_mode(self, m: Module, primary: Any, secondary: Any) -> None:
        """Refine the area that is clearly cheaper, or both if neither is."""
        stands = self.await_winner(m, SECONDARY)
        # The primary's winner comes eight clocks earlier at least, in time for these sums.
        highest = register(m, self.level(primary.cost) + self.hints[0].threshold)
        lowest = register(m, self.level(primary.cost) - self.hints[0].threshold)
        with m.If(~secondary.found | (self.level(secondary.cost) > highest)):
            self._step(m, stands, State.PRIMARY_CROSS, PRIMARY, Shape.CROSS)
            m.d.sync += self.mode.eq(Mode.PRIMARY)
        with m.Else():
            cheaper = self.level(secondary.cost) < lowest
            following = Mux(cheaper, State.SECONDARY_FIFTH, State.BOTH_FIFTH)
            self._step(m, stands, following, SECONDARY, Shape.FIFTH)
            m.d.sync += self.mode.eq(Mux(cheaper, Mode.SECONDARY, Mode.BOTH))

    def _primary_area(self, m: Module) -> tuple[Any, Any]:
        """The centre nearest to the mean of four neighbours, two clocks after they change, and the
        pattern of the other eight."""
        areas, legal = [], 1
        for axis in "xy":
            total = register(
                m, sum(self.hints[0][name][axis] for name in self._config.plan.neighbours)
            )
            low, high = total <= -2 * SPACING, total >= 2 * SPACING
            areas.append(Mux(low, 0, Mux(high, 2, 1)))
            legal &= ~(low & (self.limits.low[axis] > -SPACING))
            legal &= ~(high & (self.limits.high[axis] < SPACING))
        across, down = (register(m, Mux(legal, area, 1)) for area in areas)

        centre = Signal.like(self.rounds.p.centre)
        for axis, area in (("x", across), ("y", down)):
            m.d.comb += centre[axis].eq(select(m, area, AREA_CENTRES, centre[axis].shape()))
        rows = [Shape.OTHERS + len(AREA_CENTRES) * row for row in range(len(AREA_CENTRES))]
        return centre, register(m, select(m, down, rows, self.rounds.p.pattern.shape()) + across)
