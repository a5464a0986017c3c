"""Where an outcome gains its refined winners, and then waits for the next stage."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, fill, flow, register


class Keeper(wiring.Component):
    """Holds the `outcome` whose passes are weighed, and stores each winner from `i` in it.
    After the last it moves to `o`, as soon as that is empty.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "outcomes": In(flow(shapes.outcome)),
                "i": In(flow(Layouts(config).winner)),
                "outcome": Out(shapes.fine.outcome),
                "o": Out(stream.Signature(shapes.fine.outcome)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, note = Module(), self.i.p.note
        outcome = Signal.like(self.outcome, reset_less=True, name="kept")
        with m.If(self.outcomes.valid):
            self._load(m, outcome)
        with m.Elif(self.i.valid):
            self._store(m, outcome)

        complete = Signal()
        moves = complete & ~self.o.valid
        m.d.sync += complete.eq(self.i.valid & note.last | complete & ~moves)
        m.d.sync += self.o.valid.eq(moves | self.o.valid & ~self.o.ready)
        with m.If(moves):
            refined = register(m, outcome, "refined")
        m.d.comb += [self.outcome.eq(outcome), self.o.p.eq(refined)]
        return m

    def _load(self, m: Module, outcome: Any) -> None:
        config, theirs = self._config, self.outcomes.p
        m.d.sync += carry(outcome, theirs, but=["leaders", "split"])
        m.d.sync += carry(outcome.leaders, theirs.leaders, but=["by_cost", "by_variance"])
        pairs = [(outcome.leaders.by_cost, theirs.leaders.by_cost)]
        if config.metric == "variance":
            pairs += [(outcome.leaders.by_variance, theirs.leaders.by_variance)]
        if config.tiling.shared:
            m.d.sync += fill(outcome.split, kind=theirs.split.kind, cost=theirs.split.charge)
            pairs += zip(outcome.split.parts, theirs.split.parts, strict=True)
        for fine, whole in pairs:
            # A score of another width is of another measure, and the passes find it anew.
            anew = [name for name in ("cost", "sums") if fine[name].shape() != whole[name].shape()]
            m.d.sync += carry(fine, whole, but=["vector", *anew])
            for name in whole.vector.shape().members:
                m.d.sync += fine.vector[name].eq(whole.vector[name].shift_left(config.fraction))

    def _store(self, m: Module, outcome: Any) -> None:
        piece, leaders = self.i.p.note.piece, self.i.p.leaders
        with m.If(piece == 0):
            names = ("by_cost", "variance", "by_variance")
            m.d.sync += [outcome.leaders[name].eq(leaders[name]) for name in names]
        if self._config.tiling.shared:
            with m.Else():
                m.d.sync += outcome.split.cost.eq(outcome.split.cost + leaders.by_cost.cost)
            for number, part in enumerate(outcome.split.parts, start=1):
                with m.If(piece == number):
                    m.d.sync += part.eq(leaders.by_cost)
