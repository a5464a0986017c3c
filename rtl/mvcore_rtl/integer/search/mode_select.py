"""`adaptive`: the mode-select FSM of "Motion Vector Estimation using an Adaptive Threshold"."""

from typing import Any

from amaranth import Module, Mux, Signal

from mvcore_model.search.fixed import AREA_CENTRES, PRIMARY, SECONDARY, Mode, Shape
from mvcore_model.search.fixed import Adaptive as State
from mvcore_rtl.integer.search.base import IDLE, Search
from mvcore_rtl.pipeline import register, select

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


class ModeSelect(Search):
    """The mode-select FSM of the `adaptive` search.

    The primary area is searched under one tag, and the secondary under the other.
    """

    def describe(self, m: Module) -> None:
        centre, others = self._primary_area(m)
        primary, secondary = (winner.p for winner in self.winners)
        first = self.scaled(primary.cost)
        before = Signal.like(primary.cost)

        with m.Switch(self.state):
            with m.Case(IDLE):  # until the slot has a block
                self.ask(m, self.i.valid, State.CENTRE, Shape.CENTRE, centre, tag=PRIMARY)
            with m.Case(State.CENTRE):  # its cost says how hard to look
                stands, stop = self.await_winner(m, PRIMARY), first < self.settings.l1
                simple = first < self.settings.l2
                following = Mux(simple, State.SIMPLE_FIFTH, State.DEEP_FIFTH)
                self._step(m, stands & ~stop, following, PRIMARY, Shape.FIFTH)
                self.finish(m, stands & stop)
                m.d.sync += self.o.p.eq(Mux(stop, Mode.STOP, Mode.SIMPLE))
            with m.Case(State.SIMPLE_CROSS):  # a plus step only if the cross lowered the cost
                stands, lowered = self.await_winner(m, PRIMARY), primary.cost != before
                self._step(m, stands & lowered, State.PRIMARY_PLUS, PRIMARY, Shape.PLUS)
                self.finish(m, stands & ~lowered)
            with m.Case(State.DEEP_FIFTH):  # the other centres do not depend on it
                self.ask(m, 1, State.OTHERS, others, 0, tag=SECONDARY)
            with m.Case(State.OTHERS):  # both areas' costs say which to refine
                self._select_mode(m, primary, secondary)
            with m.Case(State.PRIMARY_PLUS):  # the last step, in either area
                self.finish(m, self.await_winner(m, PRIMARY))
            with m.Case(State.SECONDARY_PLUS):
                self.finish(m, self.await_winner(m, SECONDARY))
            for state, (following, tag, shape) in _STEPS.items():
                with m.Case(state):
                    self._step(m, self.await_winner(m, tag), following, tag, shape)

        with m.If(self.state == State.SIMPLE_FIFTH):
            m.d.sync += before.eq(primary.cost)

    def _step(self, m: Module, when: Any, state: Any, tag: int, shape: Shape) -> None:
        self.ask(m, when, state, shape, self.winners[tag].p.vector, tag=tag)

    def _select_mode(self, m: Module, primary: Any, secondary: Any) -> None:
        """Refine the area that is clearly cheaper, or both if neither is."""
        stands = self.await_winner(m, SECONDARY)
        # The primary's winner comes eight clocks earlier at least, in time for these sums.
        highest = register(m, self.scaled(primary.cost) + self.i.p.hints.threshold, "highest")
        lowest = register(m, self.scaled(primary.cost) - self.i.p.hints.threshold, "lowest")
        with m.If(~secondary.found | (self.scaled(secondary.cost) > highest)):
            self._step(m, stands, State.PRIMARY_CROSS, PRIMARY, Shape.CROSS)
            m.d.sync += self.o.p.eq(Mode.PRIMARY)
        with m.Else():
            cheaper = self.scaled(secondary.cost) < lowest
            following = Mux(cheaper, State.SECONDARY_FIFTH, State.BOTH_FIFTH)
            self._step(m, stands, following, SECONDARY, Shape.FIFTH)
            m.d.sync += self.o.p.eq(Mux(cheaper, Mode.SECONDARY, Mode.BOTH))

    def _primary_area(self, m: Module) -> tuple[Any, Any]:
        """The centre of the predicted area and, a clock later, the pattern of the other eight."""
        area, areas = self.i.p.hints.area, len(AREA_CENTRES)
        centre = Signal.like(self.asks.p.centre)
        for axis in "xy":
            at = select(m, area[axis], AREA_CENTRES, centre[axis].shape(), f"centre_{axis}")
            m.d.comb += centre[axis].eq(at)
        rows = [Shape.OTHERS + areas * row for row in range(areas)]
        first = select(m, area.y, rows, self.asks.p.pattern.shape(), "others_row")
        return centre, register(m, first + area.x, "others")
