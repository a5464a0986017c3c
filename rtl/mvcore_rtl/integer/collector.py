"""From the slots' outcomes to one stream."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import register, select


class Collector(wiring.Component):
    """Takes a batch's outcomes in the order of their slots, whichever is done first, through a
    register that holds one. For one slot it is a wire."""

    def __init__(self, config: Config) -> None:
        outcomes = stream.Signature(layouts(config).outcome)
        super().__init__({"i": In(outcomes).array(config.overlap), "o": Out(outcomes)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if len(self.i) == 1:
            connect(m, flipped(self.i[0]), flipped(self.o))
            return m

        turn = Signal(range(len(self.i)))
        for number, outcomes in enumerate(self.i):
            m.d.comb += outcomes.ready.eq(~self.o.valid & (turn == number))
        due = select(m, turn, [one.valid for one in self.i], 1, "due")
        outcome = select(m, turn, [one.p for one in self.i], self.o.p.shape(), "next_outcome")
        with m.If(~self.o.valid):
            m.d.sync += self.o.valid.eq(due)
            held = register(m, outcome, "outcome")
        with m.Elif(self.o.ready):
            m.d.sync += [self.o.valid.eq(0), turn.eq(Mux(held.position.ends_batch, 0, turn + 1))]
        m.d.comb += self.o.p.eq(held)
        return m
