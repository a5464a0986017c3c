"""An AXI4-Lite slave, reduced to one write and one read of a word."""

from amaranth import Module, Mux, ResetSignal, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_rtl.axi.buses import OKAY, SLVERR, lite_bus
from mvcore_rtl.axi.registers import ADDRESS_BITS

# Registers are numbered by their offset in words.
INDEX_BITS = ADDRESS_BITS - 2

ACCESS = wiring.Signature(
    {
        "write": Out(
            stream.Signature(
                data.StructLayout({"index": INDEX_BITS, "word": 32}), always_ready=True
            )
        ),
        "read_index": Out(INDEX_BITS),
        "read_word": In(32),
        "busy": In(1),
    }
)


class Lite(wiring.Component):
    """Takes a write once its address and its data are both on offer, and one access at a time.

    A write of less than a whole word does nothing and gets SLVERR. `read_word` must follow
    `read_index` within the clock. No access is taken on the clock after one with `busy` high.
    """

    def __init__(self) -> None:
        super().__init__({"bus": In(lite_bus()), "access": Out(ACCESS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._writes(m)
        self._reads(m)
        return m

    def _writes(self, m: Module) -> None:
        bus, write = self.bus, self.access.write
        taking = Signal()
        answering = Signal(name="answering_write")
        offered = bus.awvalid & bus.wvalid & ~taking & ~answering & ~self.access.busy
        m.d.comb += [bus.awready.eq(taking), bus.wready.eq(taking)]
        m.d.comb += bus.bvalid.eq(answering & ~ResetSignal())
        m.d.sync += [
            taking.eq(offered),
            write.valid.eq(offered & bus.wstrb.all()),
            write.p.index.eq(bus.awaddr[2:]),
            write.p.word.eq(bus.wdata),
        ]
        with m.If(taking):
            m.d.sync += [answering.eq(1), bus.bresp.eq(Mux(write.valid, OKAY, SLVERR))]
        with m.Elif(bus.bready):
            m.d.sync += answering.eq(0)

    def _reads(self, m: Module) -> None:
        bus = self.bus
        answering = Signal(name="answering_read")
        m.d.comb += [bus.rvalid.eq(answering & ~ResetSignal()), bus.rresp.eq(OKAY)]
        m.d.sync += [
            bus.arready.eq(bus.arvalid & ~bus.arready & ~answering & ~self.access.busy),
            self.access.read_index.eq(bus.araddr[2:]),
        ]
        with m.If(bus.arready):
            m.d.sync += [answering.eq(1), bus.rdata.eq(self.access.read_word)]
        with m.Elif(bus.rready):
            m.d.sync += answering.eq(0)
