"""The verdicts on a block with shared partitions: the whole, or the parts of its split."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.data import StructLayout

from mvcore_model.spec.latency import Latency
from mvcore_model.spec.shares import CELLS, SPLITS, WHOLE
from mvcore_rtl.decide.base import Decide, choose
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import halve, look_up, pulse, register
from mvcore_rtl.split import in_grains, is_cut


class WholeOrSplit(Decide):
    """Compares their costs on the first clock, and then gives a verdict on every clock."""

    def elaborate(self, platform: object) -> Module:
        m, shapes = Module(), layouts(self._config)
        full = Signal()
        m.d.comb += self.i.ready.eq(~full)
        with m.If(~full):
            m.d.sync += full.eq(self.i.valid)
            outcome = register(m, self.i.p, "outcome")
        with m.If(pulse(m, self.i.valid & ~full, "taken", Latency(self._config).decide() - 1)):
            m.d.sync += self.o.valid.eq(1)
        # H.264's `mb_type`: 0 for the whole block, and then the splits.
        tiling = register(m, Mux(is_cut(outcome), (outcome.split.kind + 1)[:2], 0), "tiling")

        number = Signal(range(CELLS))
        shape = StructLayout({"rectangle": shapes.rectangle, "last": 1})
        table = [
            shape.const(
                {"rectangle": in_grains(parts[at % len(parts)]), "last": at == len(parts) - 1}
            )
            for parts in ((WHOLE,), *(split.parts for split in SPLITS))
            for at in range(CELLS)
        ]
        part = look_up(m, Cat(number, tiling), table, shape, "part")
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += number.eq(Mux(part.last, 0, number + 1))
            with m.If(part.last):
                m.d.sync += [self.o.valid.eq(0), full.eq(0)]

        share = halve(number, list(outcome.split.parts))
        winner = shapes.fine.best(Mux(tiling.any(), share, outcome.leaders.by_cost))
        m.d.comb += [
            *choose(self.o.p.verdict, outcome, winner, but=["rectangle"]),
            self.o.p.verdict.rectangle.eq(part.rectangle),
            self.o.p.position.eq(outcome.position),
            self.o.p.position.ends_batch.eq(outcome.position.ends_batch & part.last),
        ]
        return m
