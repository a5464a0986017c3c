"""Writes the video's rows into the ring, and offers each frame as a pair with the one before."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.follow import COUNT_BITS
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.video import PAGE, SLOTS, FrameRing
from mvcore_rtl.axi.bursts import runs_of, unanswered
from mvcore_rtl.axi.video_in.layouts import Kind, entry_layout, pair_layout, settings_layout
from mvcore_rtl.pipeline import fill, last_step, register, scaled


class Recorder(wiring.Component):
    """A row is one run. A pair is offered as its current frame opens, and stays on `pairs.p` while
    it is `starting`. `rows` are those in memory of the pair that was taken last, and `tears` says
    that it will get no more.

    A torn frame's slot is used again, so a reference is always the last frame that was whole.
    With `stop` it only ends the row that it is at, and is then `idle`.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "settings": In(settings_layout(config)),
                "i": In(stream.Signature(entry_layout(config))),
                "o": Out(runs_of(config)),
                "pairs": Out(stream.Signature(pair_layout(config))),
                "rows": Out(COUNT_BITS),
                **dict.fromkeys(("starting", "stop"), In(1)),
                **dict.fromkeys(("tears", "idle"), Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, ring, entry, run = Module(), FrameRing(self._config), self.i.p, self.o.runs.p
        beat, pairs, pair = Geometry(self._config).bus_bytes, self.pairs, self.pairs.p
        left = Signal.like(run.more, reset_less=True)
        answered = Signal.like(self.settings.video_height)
        is_whole, has_reference, followed = (
            Signal(name=name) for name in ("is_whole", "has_reference", "followed")
        )
        owes = unanswered(m, self.o)
        m.d.sync += answered.eq(answered + self.o.answered)
        m.d.comb += self.rows.eq(register(m, Mux(followed, answered, 2**COUNT_BITS - 1), "count"))
        m.d.comb += fill(self.o.beats.p, data=entry.groups, strobes=-1)
        m.d.comb += run.more.eq(left)
        with m.If(pairs.valid & pairs.ready):
            m.d.sync += [pairs.valid.eq(0), followed.eq(1)]

        with m.FSM() as fsm:
            with m.State("idle"):  # looks at the next entry
                m.d.sync += left.eq(last_step(self.settings.video_width, beat))
                with m.If(self.i.valid & ~self.stop):
                    with m.If(entry.kind == Kind.ROW):
                        m.next = "place"
                    with m.Elif(entry.kind == Kind.TEAR):
                        m.next = "tear"
                    with m.Elif(~owes & ~pairs.valid & ~self.starting):
                        m.d.sync += is_whole.eq(
                            answered.any() & (answered == self.settings.video_height)
                        )
                        m.next = "turn"
            with m.State("turn"):  # to the next slot, after a frame that was whole
                with m.If(is_whole):
                    m.d.sync += [pair.reference.eq(pair.current), has_reference.eq(1)]
                    m.d.sync += pair.slot.eq(Mux(pair.slot == SLOTS - 1, 0, pair.slot + 1))
                    m.d.sync += pair.current.page.eq(pair.current.page + ring.slot // PAGE)
                with m.If(~has_reference & ~is_whole | is_whole & (pair.slot == SLOTS - 1)):
                    m.d.sync += pair.current.page.eq(self.settings.ring_address // PAGE)
                m.d.sync += [answered.eq(0), followed.eq(0)]
                m.next = "open"
            with m.State("open"):
                m.d.comb += self.i.ready.eq(1)
                m.d.sync += [pair.current.number.eq(entry.groups[0]), pairs.valid.eq(has_reference)]
                m.d.sync += run.address.eq(scaled(pair.current.page, PAGE // beat))
                m.next = "idle"
            with m.State("tear"):  # withdraws the pair, or has it dropped
                m.d.sync += pairs.valid.eq(0)
                with m.If(~pairs.valid):
                    m.d.comb += [self.i.ready.eq(1), self.tears.eq(followed)]
                    m.next = "idle"
            with m.State("place"):
                m.d.comb += self.o.runs.valid.eq(1)
                with m.If(self.o.runs.ready):
                    m.d.sync += run.address.eq(run.address + ring.stride // beat)
                    m.next = "send"
            with m.State("send"):
                m.d.comb += [
                    self.o.beats.valid.eq(self.i.valid),
                    self.i.ready.eq(self.o.beats.ready),
                ]
                with m.If(self.i.valid & self.i.ready):
                    m.d.sync += left.eq(left - 1)
                    with m.If(left == 0):
                        m.next = "idle"
        m.d.comb += self.idle.eq(fsm.ongoing("idle") & ~owes)
        return m
