"""Starts, queues, aborts and times frames."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_rtl.axi.bank import COUNTS
from mvcore_rtl.axi.buses import layout
from mvcore_rtl.axi.registers import CONTROL, STATUS


class Sequencer(wiring.Component):
    """Offers a queued frame on `start` once the one before has `finished`.

    `flush` holds the core in reset: after the bus's reset, and from an abort until the bursts in
    flight are `drained`. The payload of `start` is whether the frame begins a new sequence.

    While none is queued, it starts the pair on `video`. `drop` aborts only such a one.
    """

    # Clocks between the core's last result and its next start, with a consumer that is ready.
    gap = 3

    def __init__(self) -> None:
        super().__init__(
            {
                "command": In(layout(CONTROL.fields)),
                "start": Out(stream.Signature(1)),
                "video": In(stream.Signature(0)),
                "drop": In(1),
                "of_video": Out(1),  # the frame that started last
                "finished": In(1),
                "drained": In(1),
                "memory_stall": In(1),
                "result_stall": In(1),
                "flush": Out(1, init=1),
                "aborted": Out(1),
                "status": Out(layout(STATUS.fields)),
                "counts": Out(COUNTS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        status, start = self.status, self.start
        m.d.comb += self.aborted.eq(status.aborting & self.drained)

        is_free, new_sequence = ~status.running & ~self.flush & ~start.valid, Signal(name="is_new")
        m.d.comb += self.video.ready.eq(is_free & ~status.queued)
        with m.If(is_free & (status.queued | self.video.valid)):
            m.d.sync += [start.valid.eq(1), self.of_video.eq(~status.queued)]
            m.d.sync += start.p.eq(Mux(status.queued, new_sequence, ~self.of_video))
        with m.If(start.valid & start.ready):
            m.d.sync += [start.valid.eq(0), status.running.eq(1)]
            m.d.sync += status.queued.eq(status.queued & self.of_video)
        with m.If(self.command.start):
            m.d.sync += [status.queued.eq(1), new_sequence.eq(self.command.new_sequence)]
        with m.If(self.finished):
            m.d.sync += status.running.eq(0)
        with m.If(self.drained):
            m.d.sync += [self.flush.eq(0), status.aborting.eq(0)]
        with m.If(self.command.abort | self.drop & self.of_video):
            m.d.sync += [start.valid.eq(0), status.running.eq(0)]
            m.d.sync += [self.flush.eq(1), status.aborting.eq(1)]
        with m.If(self.command.abort):
            m.d.sync += status.queued.eq(0)

        self._count(m)
        return m

    def _count(self, m: Module) -> None:
        """The counts of a frame stay readable while the next one runs."""
        causes = {
            "clocks": 1,
            "memory_stalls": self.memory_stall,
            "result_stalls": self.result_stall,
        }
        for name, cause in causes.items():
            count = Signal.like(self.counts[name], name=name)
            seen = Signal(name=f"{name}_seen")
            m.d.sync += seen.eq(cause)
            m.d.sync += count.eq(Mux(self.status.running, Mux(seen, count + 1, count), 0))
            with m.If(self.finished):
                m.d.sync += self.counts[name].eq(count)
        with m.If(self.finished):
            m.d.sync += self.counts.frames.eq(self.counts.frames + 1)
