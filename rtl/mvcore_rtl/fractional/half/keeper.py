"""Where an outcome gains its refined winners, and then waits for the next stage."""

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, fill, flow, register


class Keeper(wiring.Component):
    """Keeps one of `outcomes`, and stores each winner from `i` in it. After the last it moves to
    `o`, as soon as that is empty. The next must not come before then."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "outcomes": In(flow(shapes.outcome)),
                "i": In(flow(Layouts(config).winner)),
                "o": Out(stream.Signature(shapes.fine.outcome)),
            }
        )
        self.kept = Signal(shapes.fine.outcome, reset_less=True)

    def elaborate(self, platform: object) -> Module:
        m, kept, outcome, winner = Module(), self.kept, self.outcomes.p, self.i.p
        with m.If(self.outcomes.valid):
            m.d.sync += carry(kept, outcome, but=["leaders", "split"])
            m.d.sync += carry(kept.leaders, outcome.leaders, but=winner.leaders.shape().members)
        with m.If(self.i.valid & (winner.note.piece == 0)):
            m.d.sync += carry(kept.leaders, winner.leaders)
        if self._config.tiling.shared:
            self._split(m)

        complete = Signal()
        moves = complete & ~self.o.valid
        m.d.sync += complete.eq(self.i.valid & winner.note.last | complete & ~moves)
        m.d.sync += self.o.valid.eq(moves | self.o.valid & ~self.o.ready)
        with m.If(moves):
            refined = register(m, kept, "refined")
        m.d.comb += self.o.p.eq(refined)
        return m

    def _split(self, m: Module) -> None:
        """Its cost is the charge, and what its parts cost."""
        split, theirs = self.kept.split, self.outcomes.p.split
        piece, best = self.i.p.note.piece, self.i.p.leaders.by_cost
        with m.If(self.outcomes.valid):
            m.d.sync += fill(split, kind=theirs.kind, cost=theirs.charge)
        with m.Elif(self.i.valid & (piece != 0)):
            m.d.sync += split.cost.eq(split.cost + best.cost)
        for number, part in enumerate(split.parts, start=1):
            with m.If(self.i.valid & (piece == number)):
                m.d.sync += part.eq(best)
