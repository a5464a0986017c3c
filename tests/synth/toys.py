"""Small components with known contents, for testing the export and the flow."""

from itertools import pairwise

from amaranth import Cat, ClockDomain, ClockSignal, Instance, Module, ResetSignal, Signal, signed
from amaranth.lib import cdc, data, fifo, memory, stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_rtl.arithmetic import add


class Counter(wiring.Component):
    """Its names are awkward in Verilog: a keyword, a trailing underscore, an array."""

    def __init__(self):
        fields = {"lambda_": signed(4), "pair": data.ArrayLayout(2, 2)}
        super().__init__(
            {
                "step": In(stream.Signature(data.StructLayout(fields))),
                "total": Out(stream.Signature(8, always_ready=True)),
            }
        )
        self._count = Signal(signed(8), name="wire")
        self.probes = {"double": self._count * 2}

    def elaborate(self, platform):
        m = Module()
        m.submodules.table = table = memory.Memory(shape=8, depth=4, init=[11, 22, 33, 44])
        entry = table.read_port(domain="comb")
        m.d.comb += [entry.addr.eq(self.step.p.pair[1]), self.total.p.eq(self._count + entry.data)]
        with m.If(self.step.valid):
            m.d.sync += self._count.eq(self._count + self.step.p.lambda_)
        with m.Else():
            m.d.comb += self.step.ready.eq(1)
        return m


class Adder(wiring.Component):
    def __init__(self, bits):
        super().__init__({"term": In(bits), "total": Out(bits)})

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.total.eq(self.total + self.term)
        return m


class Unnamed(wiring.Component):
    """Two registers that are made where Amaranth finds no variable to name them after, and two
    with one name."""

    i: In(4)
    o: Out(4)

    def elaborate(self, platform):
        m = Module()
        first, second = [Signal(4) for _ in "a"] + [Signal.like(self.i) for _ in "b"]
        chain = [self.i, first, second, Signal(4, name="twin"), Signal(4, name="twin"), self.o]
        m.d.sync += [later.eq(earlier + 1) for earlier, later in pairwise(chain)]
        return m


class Wasteful(wiring.Component):
    """Only one field of one of its registers matters."""

    i: In(4)
    o: Out(4)

    def elaborate(self, platform):
        m = Module()
        pair = Signal(data.StructLayout({"kept": 4, "spare": 4}))
        forgotten = Signal(4)
        switched_off = Signal(4)
        m.d.sync += [pair.kept.eq(self.i), pair.spare.eq(~self.i), forgotten.eq(forgotten + 1)]
        m.d.sync += switched_off.eq(self.i + 3)
        m.d.comb += self.o.eq(pair.kept)
        with m.If(self.i % 1 != 0):
            m.d.comb += self.o.eq(switched_off)
        with m.If(self.i == 5):
            m.d.comb += self.o.eq(0)
        with m.Elif(forgotten[0]):
            m.d.sync += forgotten.eq(0)
        return m


class CarryIn(wiring.Component):
    def __init__(self):
        super().__init__({"a": In(8), "b": In(8), "carry": In(1), "total": Out(9)})

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.total.eq(add(self.a, self.b, self.carry))
        return m


class Stores(wiring.Component):
    """A RAM of 16 × 32 bits, and one of `depth` × 32 whose words an adder sums.

    One output is there twice, and one only delays an input: a careless wrapper would lose both.
    """

    def __init__(self, depth=512):
        self._depth = depth
        access = {"word": 32, "write": range(depth), "read": range(depth)}
        super().__init__(
            {
                "i": In(stream.Signature(data.StructLayout(access), always_ready=True)),
                "o": Out(32 + 32 + 32 + 8),
            }
        )

    def elaborate(self, platform):
        m = Module()
        m.submodules.shallow = shallow = memory.Memory(shape=32, depth=16, init=[])
        m.submodules.deep = deep = memory.Memory(shape=32, depth=self._depth, init=[])
        m.submodules.adder = adder = Adder(32)
        words = []
        for ram in (shallow, deep):
            write, read = ram.write_port(), ram.read_port()
            m.d.comb += [write.addr.eq(self.i.p.write), write.data.eq(self.i.p.word)]
            m.d.comb += [write.en.eq(self.i.valid), read.addr.eq(self.i.p.read)]
            words.append(read.data)
        delayed = Signal(8, reset_less=True)
        m.d.sync += delayed.eq(self.i.p.word)
        m.d.comb += adder.term.eq(words[1])
        m.d.comb += self.o.eq(Cat(words[0], adder.total, adder.total, delayed))
        return m


class Crossing(wiring.Component):
    """Pixels cross from the clock `video`, and then pass every kind of register."""

    pixels: In(stream.Signature(4))
    o: Out(stream.Signature(4))
    flag: In(1)
    seen: Out(13)

    def elaborate(self, platform):
        m = Module()
        m.submodules.queue = queue = fifo.AsyncFIFO(
            width=4, depth=4, w_domain="video", r_domain="sync"
        )
        wiring.connect(m, wiring.flipped(self.pixels), queue.w_stream)
        wiring.connect(m, queue.r_stream, wiring.flipped(self.o))
        m.domains.falling = ClockDomain(clk_edge="neg", async_reset=True, local=True)
        m.domains.free = ClockDomain(reset_less=True, local=True)
        m.d.comb += [ClockSignal(name).eq(ClockSignal()) for name in ("falling", "free")]
        m.d.comb += ResetSignal("falling").eq(ResetSignal("video"))
        there = Signal()
        back = Signal()
        m.submodules += cdc.FFSynchronizer(self.flag, there, o_domain="video")
        m.submodules += cdc.FFSynchronizer(there, back, init=1, reset_less=False)

        late = Signal(4, init=5)
        steady = Signal(2, reset_less=True)
        gapped = Signal(data.FlexibleLayout(4, {"a": data.Field(2, 1), "b": data.Field(2, 0)}))
        spare = Signal(attrs={"keep": 1})
        m.d.falling += [late.eq(self.o.p), steady.eq(late)]
        m.d.free += [gapped.eq(late), spare.eq(back)]
        m.submodules.table = table = memory.Memory(
            shape=4, depth=4, init=[1, 2, 3], attrs={"ram_style": "block"}
        )
        write, read = table.write_port(domain="video"), table.read_port(domain="falling")
        m.d.comb += [write.addr.eq(self.pixels.p), write.data.eq(~self.pixels.p)]
        m.d.comb += [write.en.eq(there), read.addr.eq(steady)]
        m.d.comb += self.seen.eq(Cat(gapped, late, read.data[:3], back, queue.r_rst))
        return m


class Given(wiring.Component):
    """`logic(i_clk, o)` gives a statement for each domain, or an `Instance` for its name."""

    i_clk: In(1)
    o: Out(2)

    def __init__(self, logic):
        super().__init__()
        self._logic = logic

    def elaborate(self, platform):
        m = Module()
        for name, part in self._logic(self.i_clk, self.o).items():
            if isinstance(part, Instance):
                m.submodules[name] = part
            else:
                m.d[name] += part
        return m
