"""The coarse stage's array: the SAD of a block's 4x4 means, for a run of vectors at once."""

from itertools import product

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.coarse import SIDE
from mvcore_model.spec.latency import Latency
from mvcore_rtl.arithmetic import distances, held, per_chain, trees
from mvcore_rtl.coarse.layouts import WORD, Layouts
from mvcore_rtl.pipeline import flow, follow, new_flow, register


class CoarseArray(wiring.Component):
    """Takes a beat on every clock, and gives its costs `Latency.coarse_array` clocks later.

    The window's rows stay in their lanes. It is the block that turns by a row, after each row of
    vectors, and that takes far fewer multiplexers.
    """

    def __init__(self, config: Config) -> None:
        shapes, self._shared = Layouts(config), per_chain(config)
        super().__init__({"i": In(flow(shapes.means)), "o": Out(flow(shapes.sums))})

    def elaborate(self, platform: object) -> Module:
        m, beat, lanes = Module(), self.i.p.beat, self.i.p.lanes
        inverted = Signal(ArrayLayout(WORD, SIDE), reset_less=True)  # the block's means
        for lane, row in enumerate(inverted):
            with m.If(beat.loads):
                m.d.sync += row.as_value().eq(~lanes[lane][:SIDE].as_value())
            with m.Elif(beat.ends_row):
                m.d.sync += row.eq(inverted[lane - 1])

        places = list(product(range(len(self.o.p.costs)), range(SIDE), range(SIDE)))
        pairs = [(lanes[lane][at + x], inverted[lane][x]) for at, lane, x in places]
        sizes = distances(m, pairs, self._shared, inverted=False)
        sizes = [held(m, size, f"size{at}") for at, size in enumerate(sizes)]
        for at, (total, carry) in enumerate(trees(m, sizes, SIDE * SIDE, "sad", self._shared)):
            cost = self.o.p.costs[at]
            m.d.comb += cost.eq(register(m, (total + carry)[: len(cost)], f"cost{at}"))

        late = follow(m, new_flow(m, self.i.valid, beat, "taken"), "beat", Latency.coarse_array)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.beat.eq(late.p)]
        return m
