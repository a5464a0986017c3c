"""What every search has in common."""

from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill

IDLE = 0


class Search(wiring.Component):
    """A state machine that asks for rounds; it sees no pixels and keeps no neighbours.

    It asks for its first round on `go`. Its `state` names the round that it last asked for, and it
    moves on the first clock on which the selector is free and the winner that it needs stands.
    It stays `done` until `stop`, which puts it in the state `resume`: idle, unless that is driven.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "limits": In(shapes.limits),
                "predictor": In(shapes.whole),
                "hints": In(ArrayLayout(shapes.hints, config.overlap)),
                "absent": In(config.overlap),
                "standings": In(ArrayLayout(shapes.standing, config.tags)),
                "go": In(1),
                "stop": In(1),
                "resume": In(shapes.state),
                "rounds": Out(stream.Signature(shapes.round)),
                "state": Out(shapes.state),
                "mode": Out(shapes.mode),
                "done": Out(config.overlap),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self.describe(m)
        m.d.comb += self.done.eq(self.state == self._config.plan.done)
        with m.If(self.stop):
            m.d.sync += self.state.eq(self.resume)
        return m

    def describe(self, m: Module) -> None:
        """Say what each state does."""
        raise NotImplementedError

    def ask(
        self, m: Module, when: Any, state: int, pattern: Any, centre: Any, **fields: Any
    ) -> None:
        """Go to a state by asking for its round. Only the handshake depends on `when`."""
        m.d.comb += self.rounds.valid.eq(when)
        m.d.comb += fill(self.rounds.p, pattern=pattern, centre=centre, **{"report": 1, **fields})
        with m.If(when & self.rounds.ready):
            m.d.sync += self.state.eq(state)

    def finish(self, m: Module, when: Any) -> None:
        """End the search, once no round is under way."""
        settled = Cat(tag.settled for tag in self.standings).all()
        with m.If(when & settled & self.rounds.ready):
            m.d.sync += self.state.eq(self._config.plan.done)

    def await_winner(self, m: Module, tag: int) -> Value:
        """Whether a tag's winner stands and the search may go on. A spent budget ends it."""
        standing = self.standings[tag]
        self.finish(m, standing.settled & standing.spent.any())
        return standing.settled & ~standing.spent.any()

    def level(self, cost: Value) -> Value:
        """A cost on the scale of thresholds."""
        return cost[self._config.level_shift :]
