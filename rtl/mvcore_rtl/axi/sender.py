"""The core's results as AXI4-Stream: a word for each block, a packet for each frame."""

from amaranth import Module, ResetSignal, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_rtl.axi.buses import layout, stream_bus
from mvcore_rtl.axi.registers import ABORTED, IMPLIED, RESULT, RESULT_BITS


class Sender(wiring.Component):
    """Offers each result a clock later. `finished` is high after a frame's last is taken.

    `abort` cannot withdraw a word that is on offer. If it leaves a packet open, one more word
    closes it, whenever the consumer is ready; the abort itself does not wait for that.
    """

    def __init__(self, result: stream.Signature) -> None:
        super().__init__(
            {
                "result": In(result),
                "bus": Out(stream_bus(data=RESULT_BITS)),
                "abort": In(1),
                "finished": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus, result = self.bus, self.result.p
        word = Signal(layout(RESULT), reset_less=True)
        offering, in_packet, must_close, ends_frame = (
            Signal(name=name) for name in ("offering", "in_packet", "must_close", "ends_frame")
        )
        given = IMPLIED | {name: result[name] for name in result.shape().members}
        m.d.comb += [
            bus.tvalid.eq(offering & ~ResetSignal()),
            bus.tdata.eq(word),
            self.result.ready.eq(~offering & ~must_close),
        ]
        m.d.sync += self.finished.eq(offering & bus.tready & ends_frame & ~self.abort)

        with m.If(offering):
            m.d.sync += offering.eq(~bus.tready)
        with m.Elif(must_close):
            m.d.sync += [offering.eq(1), must_close.eq(0), word.mode.eq(ABORTED), bus.tlast.eq(1)]
        with m.Elif(self.result.valid & ~self.abort):
            m.d.sync += [
                offering.eq(1),
                in_packet.eq(~result.last),
                ends_frame.eq(result.last),
                bus.tlast.eq(result.last),
                *(word[field.name].eq(given[field.name]) for field in RESULT),
            ]
        with m.If(self.abort):
            m.d.sync += [in_packet.eq(0), ends_frame.eq(0)]
            with m.If(in_packet):
                m.d.sync += must_close.eq(1)
        return m
