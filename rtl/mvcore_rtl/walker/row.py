"""A tile that is one block, or a few of a row that are searched together."""

from amaranth import Cat, Module, Mux, Signal

from mvcore_model.spec.config import BLOCK
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl import cells
from mvcore_rtl.pipeline import delay, fill, pulse, register, select
from mvcore_rtl.position import last_step
from mvcore_rtl.walker.base import Walker


class Row(Walker):
    """Launches once, as the tile opens, and gives each block's result when its search is done."""

    def describe(self, m: Module) -> None:
        count, side = self._config.overlap, BLOCK // GRAIN
        m.d.comb += cells.describe(self._config, self.part, 0, 0, side * count, side)
        m.d.comb += [
            self.launch.eq(self.opens),
            self.land.eq(self.closes),
            self.limits.eq(self.tile_limits),
            self.predictor.eq(self.median),
            self.learned.cost.eq(self.outcomes[0].whole_cost),
        ]

        last = last_step(self.settings.width, BLOCK) % count
        for block in range(1, count):
            m.d.sync += self.absent[block].eq(self.position.last_column & register(m, last < block))
        for block, (vector, outcome) in enumerate(
            zip(self.learned.vectors, self.outcomes, strict=True)
        ):
            m.d.comb += vector.eq(Mux(self.absent[block], 0, outcome.whole))

        block = Signal(range(count))
        outcome = select(m, block, list(self.outcomes), self.outcomes[0].shape())
        ends = Cat(self.absent[1:], 1).bit_select(block, 1)
        # What is stale after a result was stored is renewed before the next can be.
        turn = Latency(self._config).turn
        done, verdict = pulse(m, outcome.done, turn), delay(m, outcome.verdict, turn)
        ends = delay(m, ends, turn)
        m.d.comb += [self.o.valid.eq(done), self.o.p.verdict.eq(verdict)]
        m.d.comb += fill(self.o.p, x=block * side, w=side, h=side, ends_tile=ends)
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += block.eq(Mux(ends, 0, block + 1))
