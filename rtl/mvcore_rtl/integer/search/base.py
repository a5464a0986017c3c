"""What every search has in common."""

from enum import Enum
from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow

IDLE = 0


class Search(wiring.Component):
    """A state machine that asks for rounds; it sees no pixels and keeps no neighbours.

    It starts when `i` is valid, which holds until the mode on `o` is taken. Its `state` names the
    round that it last asked for, and it moves on the first clock on which that is taken and the
    winner that it needs is valid.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "i": In(flow(shapes.part)),
                "asks": Out(stream.Signature(shapes.ask)),
                "winners": In(flow(shapes.winner)).array(config.plan.tags),
                "leaders": In(flow(shapes.leaders)),
                "o": Out(stream.Signature(shapes.mode)),
            }
        )
        names = ["idle", *config.plan.states, "done"]
        self.state = Signal(shapes.state, decoder=Enum("State", names, start=IDLE))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self.describe(m)
        m.d.comb += self.o.valid.eq(self.state == self._config.plan.done)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += self.state.eq(IDLE)
        return m

    def describe(self, m: Module) -> None:
        """Say what each state does."""
        raise NotImplementedError

    def ask(
        self, m: Module, when: Any, state: int, pattern: Any, centre: Any, **fields: Any
    ) -> None:
        """Go to a state by asking for its round. Only the handshake depends on `when`."""
        m.d.comb += self.asks.valid.eq(when)
        m.d.comb += fill(self.asks.p, pattern=pattern, centre=centre, **{"report": 1, **fields})
        with m.If(when & self.asks.ready):
            m.d.sync += self.state.eq(state)

    def finish(self, m: Module, when: Any) -> None:
        """End the search, once no round is under way."""
        with m.If(when & Cat(winner.valid for winner in self.winners).all()):
            m.d.sync += self.state.eq(self._config.plan.done)

    def await_winner(self, m: Module, tag: int) -> Value:
        """Whether a tag's winner stands and the search may go on. A spent budget ends it."""
        winner = self.winners[tag]
        self.finish(m, winner.valid & winner.p.spent.any())
        return winner.valid & ~winner.p.spent.any()

    def scaled(self, cost: Value) -> Value:
        """A cost on the scale of thresholds."""
        return cost[self._config.threshold_shift :]
