"""Where back-pressure ends."""

from amaranth import Module, Signal
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.spec.lifting import HIGH_WATER
from mvcore_rtl.pipeline import flow

# Above the high water there is room for all that is in the pipeline when the padder stops.
DEPTH = 2 * HIGH_WATER


class Queue(wiring.Component):
    """Offers each word two clocks after it comes. `crowded` says, a clock late, that it holds
    `HIGH_WATER` words.

    Unlike Amaranth's FIFOs it never asks whether it is full: that test was the slowest path.
    """

    def __init__(self, words: data.StructLayout) -> None:
        super().__init__(
            {"i": In(flow(words)), "o": Out(stream.Signature(words)), "crowded": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.words = words = memory.Memory(shape=self.i.p.shape(), depth=DEPTH, init=[])
        read = words.read_port()
        write = words.write_port()
        # One less than the words in the RAM, so that its sign says that there are none.
        spare = Signal(range(-1, DEPTH), init=-1)

        m.d.comb += [
            write.en.eq(self.i.valid),
            write.data.eq(self.i.p),
            read.en.eq(~spare[-1] & (self.o.ready | ~self.o.valid)),
            self.o.p.eq(read.data),
        ]
        m.d.sync += [
            self.o.valid.eq(~spare[-1] | (self.o.valid & ~self.o.ready)),
            self.crowded.eq(spare + self.o.valid >= HIGH_WATER - 1),
        ]
        with m.If(write.en):
            m.d.sync += write.addr.eq(write.addr + 1)
        with m.If(read.en):
            m.d.sync += read.addr.eq(read.addr + 1)
        with m.If(write.en & ~read.en):
            m.d.sync += spare.eq(spare + 1)
        with m.If(read.en & ~write.en):
            m.d.sync += spare.eq(spare - 1)
        return m
