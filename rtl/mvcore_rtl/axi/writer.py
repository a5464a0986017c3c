"""Runs of results as runs of beats."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.axi.bursts import runs_of, unanswered
from mvcore_rtl.axi.buses import layout
from mvcore_rtl.axi.gatherer import run_layout
from mvcore_rtl.axi.registers import RESULT_BITS, RESULT_BYTES, result_word
from mvcore_rtl.axi.sender import fill_word
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import scaled

# The bits of an address that lie within a result word.
WORD_SIZE = RESULT_BYTES.bit_length() - 1


class Writer(wiring.Component):
    """Places each run in the buffer at `address`. A word takes several beats of a narrow bus, and
    one lane of a wide one.

    While `drain` is high no run is taken, but one that has begun keeps the writer `busy` and is
    written whole. `idle` says that every run has been answered, and `finished` is high for a clock
    once that holds for a frame's last.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        self._lanes = max(config.bus_width // RESULT_BITS, 1)
        self._parts = max(RESULT_BITS // config.bus_width, 1)
        super().__init__(
            {
                "address": In(config.address_width),
                "runs": In(stream.Signature(run_layout(config))),
                "words": In(stream.Signature(layouts(config).result)),
                "o": Out(runs_of(config)),
                "drain": In(1),
                **dict.fromkeys(("busy", "idle", "finished"), Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, run, placed = Module(), self.runs.p, self.o.runs
        # The address of the next word, in words, and how many follow it.
        at = Signal(len(self.address) - WORD_SIZE, reset_less=True)
        left = Signal.like(run.more)
        lane, sending = at[: self._lanes.bit_length() - 1], Signal(name="sending")
        m.d.comb += placed.p.address.eq(scaled(at // self._lanes, self._parts))
        beats = scaled((lane + left) // self._lanes, self._parts)
        m.d.comb += placed.p.more.eq(beats | (self._parts - 1))

        with m.FSM() as fsm:
            with m.State("idle"):  # waits for a run
                m.d.comb += self.runs.ready.eq(~self.drain)
                m.d.sync += [at.eq(self.address[WORD_SIZE:] + run.index), left.eq(run.more)]
                with m.If(self.runs.valid & self.runs.ready):
                    m.next = "place"
            with m.State("place"):
                m.d.comb += placed.valid.eq(1)
                with m.If(placed.ready):
                    m.next = "send"
            with m.State("send"):
                m.d.comb += sending.eq(1)
                with m.If(self.words.valid & self.words.ready):
                    m.d.sync += [lane.eq(lane + 1), left.eq(left - 1)]
                    with m.If(left == 0):
                        m.next = "idle"
        self._beats(m, sending, lane, ends_run=left == 0)

        ending = Signal()
        m.d.comb += self.busy.eq(~fsm.ongoing("idle"))
        m.d.comb += self.idle.eq(~self.busy & ~unanswered(m, self.o))
        m.d.sync += self.finished.eq(ending & self.idle & ~self.drain)
        with m.If(self.runs.valid & self.runs.ready):
            m.d.sync += ending.eq(run.ends_frame)
        with m.Elif(self.idle):
            m.d.sync += ending.eq(0)
        return m

    def _beats(self, m: Module, sending: Value, lane: Value, ends_run: Value) -> None:
        """Each clock moves a part of a word into a lane of the beat."""
        beats, word = self.o.beats, Signal(layout(result_word(self._config)), name="word")
        part, bits = Signal(range(self._parts), name="part"), RESULT_BITS // self._parts
        free = ~beats.valid | beats.ready
        m.d.comb += fill_word(word, self.words.p)
        m.d.comb += self.words.ready.eq(sending & free & part.all())
        filled = Signal(self._lanes)
        m.d.comb += beats.p.strobes.eq(Cat(one.replicate(bits // 8) for one in filled))
        with m.If(beats.valid & beats.ready):
            m.d.sync += [beats.valid.eq(0), filled.eq(0)]
        with m.If(sending & free & self.words.valid):
            m.d.sync += [
                beats.p.data.word_select(lane, bits).eq(word.as_value().word_select(part, bits)),
                filled.bit_select(lane, 1).eq(1),
                part.eq(part + 1),
                beats.valid.eq(lane.all() | ends_run),
            ]
