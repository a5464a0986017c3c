"""Which members of a round are scored: the legal ones, once each, within the budget."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.config import Config
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill


class Screen(wiring.Component):
    """Passes every member on, as a candidate that is `scored` or not. It is a register stage if
    the search skips repeats, and otherwise only logic. `clear` starts a search."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "limits": In(shapes.limits),
                "clear": In(1),
                "i": In(stream.Signature(shapes.member)),
                "o": Out(stream.Signature(shapes.candidate)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        member, fraction = self.i.p, self._config.fraction
        legal = stream.Signature(self.o.p.shape()).create()
        x, y = (member.vector[axis][: len(legal.p.place.x)].as_signed() for axis in "xy")
        within = [
            (member.vector[axis] >= self.limits.low[axis] << fraction)
            & (member.vector[axis] <= self.limits.high[axis] << fraction)
            for axis in "xy"
        ]
        m.d.comb += [legal.valid.eq(self.i.valid), self.i.ready.eq(legal.ready)]
        scored = within[0] & within[1]
        m.d.comb += fill(legal.p, scored=scored, fine=member.fine, note=member.note)
        m.d.comb += fill(legal.p.place, x=x, y=y, distance=abs(x) + abs(y))

        fresh = self._skip_repeats(m, legal) if self._config.plan.skips_repeats else legal
        wiring.connect(m, fresh, wiring.flipped(self.o))
        if self._config.budgeted:
            self._charge(m, fresh)
        return m

    def _skip_repeats(self, m: Module, i: Any) -> Any:
        """Keep a bit for each whole vector. A flag for each row of them makes clearing instant."""
        fraction = self._config.fraction
        side = 2 * self._config.range + 1
        x, y = (Signal(range(side), name=axis) for axis in "xy")
        for at, value in ((x, i.p.place.x), (y, i.p.place.y)):
            m.d.comb += at.eq((value >> fraction) + self._config.range)

        m.submodules.seen = seen = Memory(shape=side, depth=side, init=[])
        write, read = seen.write_port(), seen.read_port(domain="comb")
        used = Signal(side)
        row: Value = Mux(used.bit_select(y, 1), read.data, 0)
        whole = i.p.scored & ~i.p.fine.any()
        m.d.comb += [
            read.addr.eq(y),
            write.addr.eq(y),
            write.data.eq(row | 1 << x),
            write.en.eq(i.valid & i.ready & whole),
        ]
        m.d.sync += used.eq(Mux(self.clear, 0, used | Mux(write.en, 1 << y, 0)))

        o = stream.Signature(i.p.shape()).create()
        m.d.comb += i.ready.eq(~o.valid | o.ready)
        with m.If(i.ready):
            m.d.sync += o.valid.eq(i.valid)
            m.d.sync += [o.p.eq(i.p), o.p.scored.eq(i.p.scored & ~(whole & row.bit_select(x, 1)))]
        return o

    def _charge(self, m: Module, i: Any) -> None:
        left = Signal.like(self.settings.budget)
        empty, spent = Signal(), Signal()
        counts = i.p.scored & ~i.p.fine.any()
        cut = counts & empty
        m.d.comb += [self.o.p.scored.eq(i.p.scored & ~cut), self.o.p.note.spent.eq(spent | cut)]
        with m.If(self.clear):
            # Were the budget 0, a block would have no vector: it counts as the most there is.
            m.d.sync += [left.eq(self.settings.budget), empty.eq(0), spent.eq(0)]
        with m.Elif(i.valid & i.ready & counts):
            m.d.sync += [left.eq(left - 1), empty.eq(empty | (left == 1)), spent.eq(empty)]
