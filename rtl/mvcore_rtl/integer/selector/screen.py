"""Which members of a round are scored: the legal ones, once each, within the budget."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.layouts import is_legal, layouts, limits_of
from mvcore_rtl.pipeline import carry, fill, flow


class Screen(wiring.Component):
    """Passes every member on, as a candidate that is `scored` or not. It is a register stage if
    the search skips repeats, and otherwise only logic. It keeps the budget and the repeats
    of one search, from its load on."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "loads": In(flow(shapes.load)),
                "i": In(stream.Signature(shapes.member)),
                "o": Out(stream.Signature(shapes.candidate)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        member = self.i.p
        legal = stream.Signature(self.o.p.shape()).create()
        x, y = (member.vector[axis][: len(legal.p.vector[axis])].as_signed() for axis in "xy")
        m.d.comb += [legal.valid.eq(self.i.valid), self.i.ready.eq(legal.ready)]
        m.d.comb += carry(legal.p, member, but=["vector"])
        m.d.comb += legal.p.scored.eq(is_legal(member.vector, limits_of(self._config, member)))
        m.d.comb += fill(legal.p.vector, x=x, y=y, distance=abs(x) + abs(y))

        fresh = self._skip_repeats(m, legal) if self._config.plan.skips_repeats else legal
        wiring.connect(m, fresh, wiring.flipped(self.o))
        if self._config.budgeted:
            self._charge(m, fresh)
        return m

    def _skip_repeats(self, m: Module, i: Any) -> Any:
        """Keep a bit for each vector. A flag for each row makes clearing instant."""
        (across, down), vector = (2 * far + 1 for far in self._config.reach), i.p.vector
        x = Signal(range(across))
        y = Signal(range(down))
        for at, value, far in zip((x, y), (vector.x, vector.y), self._config.reach, strict=True):
            m.d.comb += at.eq(value + far)

        m.submodules.seen = seen = Memory(shape=across, depth=down, init=[])
        write, read = seen.write_port(), seen.read_port(domain="comb")
        used = Signal(down)
        row: Value = Mux(used.bit_select(y, 1), read.data, 0)
        m.d.comb += [
            read.addr.eq(y),
            write.addr.eq(y),
            write.data.eq(row | 1 << x),
            write.en.eq(i.valid & i.ready & i.p.scored),
        ]
        m.d.sync += used.eq(Mux(self.loads.valid, 0, used | Mux(write.en, 1 << y, 0)))

        o = stream.Signature(i.p.shape()).create(path=("fresh",))
        m.d.comb += i.ready.eq(~o.valid | o.ready)
        with m.If(i.ready):
            m.d.sync += o.valid.eq(i.valid)
            m.d.sync += [o.p.eq(i.p), o.p.scored.eq(i.p.scored & ~row.bit_select(x, 1))]
        return o

    def _charge(self, m: Module, i: Any) -> None:
        left = Signal.like(self.settings.budget)
        empty = Signal()
        spent = Signal()
        cut = i.p.scored & empty
        m.d.comb += [self.o.p.scored.eq(i.p.scored & ~cut), self.o.p.note.spent.eq(spent | cut)]
        with m.If(self.loads.valid):
            # Were the budget 0, a block would have no vector: it counts as the most there is.
            m.d.sync += [left.eq(self.settings.budget), empty.eq(0), spent.eq(0)]
        with m.Elif(i.valid & i.ready & i.p.scored):
            m.d.sync += [left.eq(left - 1), empty.eq(empty | (left == 1)), spent.eq(empty)]
