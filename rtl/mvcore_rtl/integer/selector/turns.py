"""The rounds of several slots on one SAD array, so that each fills the others' latency."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import flow, register, select


class Turns(wiring.Component):
    """The loaded slots take turns in a fixed order, so that a slower search never makes another
    faster. A turn ends with a round that is reported, and a search that has ended lets its turn
    pass in a clock. Each slot has a register for one round. For one slot it is a wire."""

    def __init__(self, config: Config) -> None:
        rounds = stream.Signature(layouts(config).round)
        super().__init__(
            {
                "loads": In(flow(layouts(config).load)),
                "i": In(rounds).array(config.overlap),
                "o": Out(rounds),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, slots = Module(), len(self.i)
        if slots == 1:
            connect(m, flipped(self.i[0]), flipped(self.o))
            return m

        turn = Signal(range(slots))
        waiting = Signal(slots)
        ended = Signal(slots)
        last = Signal(slots)
        held = []
        for slot, rounds in enumerate(self.i):
            m.d.comb += rounds.ready.eq(~waiting[slot])
            with m.If(~waiting[slot]):
                m.d.sync += waiting[slot].eq(rounds.valid & ~rounds.p.ends)
                held.append(register(m, rounds.p, f"round{slot}"))
            with m.Elif(self.o.ready & (turn == slot)):
                m.d.sync += waiting[slot].eq(0)
        m.d.sync += ended.eq(ended | Cat(rounds.valid & rounds.p.ends for rounds in self.i))

        m.d.comb += self.o.valid.eq(waiting.bit_select(turn, 1))
        m.d.comb += self.o.p.eq(select(m, turn, held, self.o.p.shape(), "next_round"))
        with m.If(self.o.valid & self.o.ready & self.o.p.report | ended.bit_select(turn, 1)):
            m.d.sync += turn.eq(Mux(last.bit_select(turn, 1), 0, turn + 1))

        with m.If(self.loads.valid):
            m.d.sync += last.bit_select(self.loads.p.slot, 1).eq(self.loads.p.ends_batch)
            with m.If(self.loads.p.slot == 0):
                m.d.sync += [turn.eq(0), ended.eq(0)]
        return m
