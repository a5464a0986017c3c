"""The core's prediction as AXI4-Stream: a beat for four pixels, a packet for each frame."""

from amaranth import Cat, Module, ResetSignal, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.compensate import WORD_BITS
from mvcore_rtl.axi.buses import stream_bus
from mvcore_rtl.layouts import layouts

# The bits of `tuser`.
ENDS_BLOCK, ABORTED = 1, 2


def pixel_bus() -> wiring.Signature:
    return stream_bus(data=2 * WORD_BITS, user=2)


class PixelSender(wiring.Component):
    """Offers each word a clock later, and takes one on every clock. A frame is `finished` once its
    last word has been taken and its results have been `delivered`, in either order.

    `abort` cannot withdraw a beat that is on offer. If it leaves a packet open, one more beat
    closes it, whenever the consumer is ready; the abort itself does not wait for that.
    """

    def __init__(self, config: Config) -> None:
        super().__init__(
            {
                "i": In(stream.Signature(layouts(config).prediction)),
                "bus": Out(pixel_bus()),
                "abort": In(1),
                "delivered": In(1),
                "finished": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, bus, word = Module(), self.bus, self.i.p
        data = Signal.like(bus.tdata, reset_less=True, name="data")
        offering, in_packet, must_close, ends_frame, sent, delivered = (
            Signal(name=name)
            for name in ("offering", "in_packet", "must_close", "ends_frame", "sent", "waits")
        )
        moves = ~offering | bus.tready
        m.d.comb += [bus.tvalid.eq(offering & ~ResetSignal()), bus.tdata.eq(data)]
        m.d.comb += self.i.ready.eq(moves & ~must_close)

        with m.If(moves):
            m.d.sync += [offering.eq(0), ends_frame.eq(0)]
            with m.If(must_close):
                m.d.sync += [offering.eq(1), must_close.eq(0)]
                m.d.sync += [bus.tuser.eq(ABORTED), bus.tlast.eq(1)]
            with m.Elif(self.i.valid & ~self.abort):
                m.d.sync += [offering.eq(1), data.eq(Cat(word.predicted, word.current))]
                m.d.sync += [bus.tuser.eq(word.ends_block), bus.tlast.eq(word.last)]
                m.d.sync += [in_packet.eq(~word.last), ends_frame.eq(word.last)]

        m.d.comb += self.finished.eq(sent & (delivered | self.delivered))
        m.d.sync += [
            sent.eq(sent | ends_frame & bus.tready),
            delivered.eq(delivered | self.delivered),
        ]
        with m.If(self.finished | self.abort):
            m.d.sync += [sent.eq(0), delivered.eq(0)]
        with m.If(self.abort):
            m.d.sync += [in_packet.eq(0), ends_frame.eq(0)]
            with m.If(in_packet):
                m.d.sync += must_close.eq(1)
        return m
