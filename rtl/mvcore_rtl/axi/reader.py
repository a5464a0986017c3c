"""The core's reads as AXI4 bursts."""

from amaranth import Cat, Const, Module, Mux, ResetSignal, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.axi.buses import PAGE_BITS, attributes, read_bus
from mvcore_rtl.layouts import layouts

# No more requests are taken with 2 ** FLIGHT_BITS of them in flight.
FLIGHT_BITS = 6


class Reader(wiring.Component):
    """Offers each request a clock later, as two bursts if it crosses a page.

    Data passes straight through. While `drain` is high, requests and data are thrown away;
    `idle` then says that every burst has been answered.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        self._size = (config.bus_width // 8).bit_length() - 1
        super().__init__(
            {
                "read": In(stream.Signature(shapes.read)),
                "data": Out(stream.Signature(shapes.data)),
                "bus": Out(read_bus(config)),
                "drain": In(1),
                "idle": Out(1),
                "error": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus = self.bus
        in_flight = Signal(FLIGHT_BITS + 1)
        asked = Signal()
        answered = Signal()
        offering = self._requests(m, may_take=~in_flight[-1])
        m.d.comb += [
            *attributes(bus, "ar", self._config),
            self.data.valid.eq(bus.rvalid),
            self.data.p.word.eq(bus.rdata),
            bus.rready.eq(self.data.ready | self.drain),
            self.idle.eq(~offering & ~asked & (in_flight == 0)),
        ]
        # The count runs a clock late, which keeps it off the paths through the handshakes.
        m.d.sync += [
            asked.eq(bus.arvalid & bus.arready),
            answered.eq(bus.rvalid & bus.rready & bus.rlast),
            in_flight.eq(in_flight + Cat(asked ^ answered, answered & ~asked).as_signed()),
            self.error.eq(bus.rvalid & bus.rready & bus.rresp[1]),
        ]
        return m

    def _requests(self, m: Module, may_take: Signal) -> Signal:
        bus, read = self.bus, self.read
        bits = len(read.p.beats) - 1  # a burst has at most 2 ** bits beats
        offering = Signal()
        split = Signal()
        page = Signal(len(bus.araddr) - PAGE_BITS, reset_less=True)
        word = Signal(PAGE_BITS - self._size, reset_less=True)
        length = Signal(bits, reset_less=True)
        rest = Signal(bits, reset_less=True)

        first = read.p.address[self._size : PAGE_BITS]
        whole = (read.p.beats - 1)[:bits]
        last = first[:bits] + whole
        crosses = first[bits:].all() & last[bits]
        free = ~offering | bus.arready
        # `drain` also resets the core, so it comes too late in its clock to be part of `ready`.
        wanted = read.valid & may_take & ~self.drain

        m.d.comb += [
            read.ready.eq(free & ~split & may_take),
            bus.arvalid.eq(offering & ~ResetSignal()),
            bus.araddr.eq(Cat(Const(0, self._size), word, page)),
            bus.arlen.eq(length),
        ]
        with m.If(free & split):
            m.d.sync += [split.eq(0), page.eq(page + 1), word.eq(0), length.eq(rest)]
        with m.Elif(free):
            m.d.sync += [
                offering.eq(wanted),
                split.eq(wanted & crosses),
                page.eq(read.p.address[PAGE_BITS:]),
                word.eq(first),
                length.eq(Mux(crosses, ~first[:bits], whole)),
                rest.eq(last),
            ]
        return offering
