"""The core's results as AXI4-Stream: a word for each block, a packet for each frame."""

from typing import Any

from amaranth import Module, ResetSignal, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.axi.buses import layout, stream_bus
from mvcore_rtl.axi.registers import ABORTED, IMPLIED, RESULT_BITS, result_word
from mvcore_rtl.axi.words import WORD_BITS
from mvcore_rtl.layouts import layouts


def fill_word(word: Any, result: Any) -> list[Any]:
    """Assignments that spread one of the core's results over the result word."""
    given = IMPLIED | {name: result[name] for name in result.shape().members}
    return [word[name].eq(given[name]) for name, _ in word.shape()]


def result_bus(config: Config) -> wiring.Signature:
    """With the video input, `tuser` has the numbers of each result's frames."""
    return stream_bus(data=RESULT_BITS, **({"user": WORD_BITS} if config.video_in else {}))


class Sender(wiring.Component):
    """Offers each result a clock later. `finished` is high after a frame's last is taken.

    `abort` cannot withdraw a word that is on offer. If it leaves a packet open, one more word
    closes it, whenever the consumer is ready; the abort itself does not wait for that.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "result": In(stream.Signature(layouts(config).result)),
                "bus": Out(result_bus(config)),
                "numbers": In(WORD_BITS),
                "abort": In(1),
                "finished": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus, result = self.bus, self.result.p
        word = Signal(layout(result_word(self._config)), reset_less=True)
        offering, in_packet, must_close, ends_frame = (
            Signal(name=name) for name in ("offering", "in_packet", "must_close", "ends_frame")
        )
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
                *fill_word(word, result),
            ]
            if self._config.video_in:
                m.d.sync += bus.tuser.eq(self.numbers)
        with m.If(self.abort):
            m.d.sync += [in_packet.eq(0), ends_frame.eq(0)]
            with m.If(in_packet):
                m.d.sync += must_close.eq(1)
        return m
