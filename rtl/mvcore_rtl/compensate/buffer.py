"""Where blocks of pixels wait for the consumer, and take their order."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.compensate import HALVES, WORD_BITS, Compensation
from mvcore_rtl.compensate.layouts import Layouts
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill, flow, register


class Buffer(wiring.Component):
    """Takes a block's words in any order, into a half that must be free. Once it has them all and
    the block before has left, it offers the first `Compensation.read` clocks later, and then one on
    every clock. `emptied` is high as the last is taken."""

    def __init__(self, config: Config) -> None:
        self._words = Compensation(config).words
        super().__init__(
            {
                "i": In(flow(Layouts(config).filtered)),
                "o": Out(stream.Signature(layouts(config).prediction)),
                "emptied": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, row, line = Module(), self.i.p, self.i.p.line
        m.submodules.ram = ram = Memory(shape=2 * WORD_BITS, depth=HALVES * self._words, init=[])
        write, read = ram.write_port(), ram.read_port()
        filling = Signal(range(HALVES))
        leaving = Signal(range(HALVES))
        full = Signal(HALVES)
        ends_frame = Signal(HALVES)
        m.d.comb += [write.en.eq(self.i.valid & line.kept), write.addr.eq(Cat(line.word, filling))]
        m.d.comb += write.data.eq(Cat(row.predicted, row.current))
        with m.If(self.i.valid & line.ends_block):
            m.d.sync += [filling.eq(filling + 1), full.bit_select(filling, 1).eq(1)]
            m.d.sync += ends_frame.bit_select(filling, 1).eq(line.last)

        word = Signal(range(self._words + 1))
        fetched = Signal()
        moves, done = ~self.o.valid | self.o.ready, word[-1]
        reads = full.bit_select(leaving, 1) & ~done
        m.d.comb += [read.en.eq(moves), read.addr.eq(Cat(word[:-1], leaving))]
        with m.If(moves):
            m.d.sync += [word.eq(word + reads), fetched.eq(reads), self.o.valid.eq(fetched)]
            pixels, ends = register(m, read.data, "pixels"), register(m, done, "ends")
        last = ends & ends_frame.bit_select(leaving, 1)
        m.d.comb += fill(self.o.p, predicted=pixels[:WORD_BITS], current=pixels[WORD_BITS:])
        m.d.comb += fill(self.o.p, ends_block=ends, last=last)

        m.d.comb += self.emptied.eq(self.o.valid & self.o.ready & ends)
        with m.If(self.emptied):
            m.d.sync += [word.eq(0), leaving.eq(leaving + 1), full.bit_select(leaving, 1).eq(0)]
        return m
