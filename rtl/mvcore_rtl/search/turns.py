"""Several blocks' searches on one state machine, so that each fills the others' latency."""

from dataclasses import replace

from amaranth import Array, Module, Mux, Signal

from mvcore_rtl.pipeline import fill, pulse, register, select
from mvcore_rtl.search.base import IDLE, Search
from mvcore_rtl.search.engine import TableEngine


class Turns(Search):
    """The blocks take turns in a fixed order, each under its own tag. A turn ends with a round
    whose winner is needed, or with the search; changing to the next block takes a clock."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count, done = self._config.overlap, self._config.plan.done
        m.submodules.engine = engine = TableEngine(replace(self._config, overlap=1))
        asks, turn = engine.rounds, Signal(range(count))
        saved = Array(Signal.like(self.state, name=f"saved{tag}") for tag in range(count))

        waits = pulse(m, asks.valid & asks.ready & asks.p.report)
        change = waits | pulse(m, asks.ready) & (engine.state == done)
        after = (turn + 1)[: len(turn)]
        coming = Mux(change, after, turn)
        going = Signal()
        m.d.comb += [
            engine.go.eq(self.go | going),
            engine.stop.eq(change | self.stop),
            engine.resume.eq(
                Mux(self.stop, IDLE, Mux(self.absent.bit_select(after, 1), done, saved[after]))
            ),
            engine.standings[0].eq(
                register(m, select(m, coming, list(self.standings), self.standings[0].shape()))
            ),
            engine.hints[0].eq(
                register(m, select(m, coming, list(self.hints), self.hints[0].shape()))
            ),
            asks.ready.eq(self.rounds.ready & ~change),
            self.rounds.valid.eq(asks.valid & ~change),
            *fill(
                self.rounds.p, **{n: asks.p[n] for n in ("centre", "pattern", "report")}, tag=turn
            ),
            self.state.eq(engine.state),
        ]
        m.d.sync += [going.eq(engine.go), turn.eq(coming)]
        with m.If(change):
            m.d.sync += saved[turn].eq(engine.state)
            m.d.sync += self.done.bit_select(turn, 1).eq(engine.state == done)
        with m.If(self.stop):
            m.d.sync += [going.eq(0), turn.eq(0), self.done.eq(0), *(one.eq(IDLE) for one in saved)]
        return m
