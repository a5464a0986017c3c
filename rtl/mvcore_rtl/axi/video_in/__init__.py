"""The video input: puts a sensor's stream into a ring of frames, and has the core follow them."""

from amaranth import Module, ResetInserter, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.follow import COUNT_BITS
from mvcore_rtl.axi.bank import VIDEO_CONTROL
from mvcore_rtl.axi.bursts import runs_of
from mvcore_rtl.axi.buses import layout
from mvcore_rtl.axi.registers import VIDEO_PAIR
from mvcore_rtl.axi.video_in.crossing import VIDEO_BUS, Crossing
from mvcore_rtl.axi.video_in.framer import Framer
from mvcore_rtl.axi.video_in.layouts import pair_layout, settings_layout
from mvcore_rtl.axi.video_in.recorder import Recorder
from mvcore_rtl.axi.video_in.rows import Rows
from mvcore_rtl.pipeline import chain, fill, register, share

EVENTS = StructLayout(dict.fromkeys(("dropped", "broken", "bad_video"), 1))


class VideoInput(wiring.Component):
    """Offers `pairs` as the recorder does. `numbers` are those of the pair that was taken last, and
    the registers show it once it is `done`. `drops` asks for it to be aborted.

    An `abort`, or a change of its settings, ends the frame that is arriving and forgets those in
    the ring. It is `stopping` until its last write is answered, and goes on with the next frame.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "clock": In(1),
                "bus": In(VIDEO_BUS),
                "settings": In(settings_layout(config)),
                "control": In(VIDEO_CONTROL),
                "o": Out(runs_of(config)),
                "pairs": Out(stream.Signature(pair_layout(config))),
                "rows": Out(COUNT_BITS),
                "numbers": Out(layout(VIDEO_PAIR.fields)),
                "events": Out(EVENTS),
                **dict.fromkeys(("starting", "done", "abort"), In(1)),
                **dict.fromkeys(("drops", "stopping"), Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, settings, control = Module(), self._config, self.settings, self.control
        rows, recorder, stopping = Rows(config), Recorder(config), self.stopping
        stopped = Signal()
        m.submodules.crossing = crossing = Crossing()
        m.submodules.framer = framer = Framer(config)
        m.submodules.queue = ResetInserter(stopped)(rows)
        m.submodules.recorder = ResetInserter(stopped)(recorder)
        share(m, "settings", settings, framer, recorder)

        m.d.comb += crossing.clock.eq(self.clock)
        connect(m, flipped(self.bus), crossing.bus)
        chain(m, crossing, framer, rows, recorder)
        connect(m, recorder.o, flipped(self.o))

        restarts = self.abort | control.changes
        m.d.sync += stopped.eq(stopping & recorder.idle & ~stopped)
        m.d.sync += stopping.eq(restarts | stopping & ~stopped)
        has_size = settings.video_width.any() & settings.video_height.any()
        m.d.comb += [
            framer.on.eq(register(m, has_size & ~control.is_bad, "on") & ~stopping),
            framer.forget.eq(stopping),
            framer.lost.eq(crossing.lost),
            framer.has_room.eq(rows.has_room),
            framer.done.eq(self.done),
            recorder.stop.eq(stopping),
            recorder.starting.eq(self.starting),
            recorder.pairs.ready.eq(self.pairs.ready & ~stopping),
            self.pairs.valid.eq(recorder.pairs.valid & ~stopping),
            self.pairs.p.eq(recorder.pairs.p),
            self.rows.eq(recorder.rows),
            self.drops.eq(recorder.tears | stopping & ~register(m, stopping, "was_stopping")),
        ]
        self._report(m, framer)
        return m

    def _report(self, m: Module, framer: Framer) -> None:
        pair, status = self.pairs.p, self.control.video_status
        with m.If(self.pairs.valid & self.pairs.ready):
            m.d.sync += fill(
                self.numbers, number=pair.current.number, reference=pair.reference.number
            )
            slot = register(m, pair.slot, "slot")
        with m.If(self.done):
            m.d.sync += [self.control.video_pair.eq(self.numbers), status.slot.eq(slot)]
        m.d.sync += status.dropped.eq(status.dropped + (framer.dropped | framer.broken))
        m.d.comb += fill(self.events, dropped=framer.dropped, broken=framer.broken | framer.stray)
        m.d.comb += self.events.bad_video.eq(framer.begins & self.control.is_bad)
