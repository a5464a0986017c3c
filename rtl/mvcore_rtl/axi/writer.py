"""Runs of results as AXI4 write bursts."""

from amaranth import Cat, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_rtl.axi.buses import PAGE_BITS, attributes, layout, write_bus
from mvcore_rtl.axi.gatherer import run_layout
from mvcore_rtl.axi.registers import RESULT_BITS, RESULT_BYTES, result_word
from mvcore_rtl.axi.sender import fill_word
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import scaled

# No more runs are taken with 2 ** FLIGHT_BITS bursts unanswered.
FLIGHT_BITS = 3

# The bits of an address that lie within a result word.
WORD_SIZE = RESULT_BYTES.bit_length() - 1


class Writer(wiring.Component):
    """Writes each run to the buffer at `address` as a burst, or as two if it crosses a page. A word
    takes several beats of a narrow bus, and one lane of a wide one.

    While `drain` is high no run is taken, but one that has begun keeps the writer `busy` and is
    written whole. `idle` says that every burst has been answered, and `finished` is high for a
    clock once that holds for a frame's last.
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
                "bus": Out(write_bus(config)),
                "drain": In(1),
                **dict.fromkeys(("busy", "idle", "finished", "error"), Out(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, bus, run = Module(), self.bus, self.runs.p
        # The address of the next word, in words, and how many follow it in its run and its burst.
        at = Signal(len(self.address) - WORD_SIZE, reset_less=True)
        more, left = (Signal.like(run.more, name=name) for name in ("more", "left"))
        lane, last = at[: self._lanes.bit_length() - 1], at[: len(more)] + more
        crosses = at[len(more) : PAGE_BITS - WORD_SIZE].all() & last[-1]
        split, offering = Signal(name="split"), Signal(name="offering")
        asks, sending = Signal(name="asks"), Signal(name="sending")

        m.d.comb += attributes(bus, "aw", self._config)
        m.d.comb += bus.awvalid.eq(offering & ~ResetSignal())
        m.d.sync += offering.eq(asks | offering & ~bus.awready)
        may_take = self._answers(m, asks)
        with m.FSM() as fsm:
            with m.State("idle"):  # waits for a run
                m.d.comb += self.runs.ready.eq(may_take & ~self.drain)
                m.d.sync += [at.eq(self.address[WORD_SIZE:] + run.index), more.eq(run.more)]
                with m.If(self.runs.valid & self.runs.ready):
                    m.next = "cut"
            with m.State("cut"):  # ends the burst with its page, and keeps the rest for another
                m.d.sync += [left.eq(Mux(crosses, ~at, more)), split.eq(crosses), more.eq(last)]
                m.next = "ask"
            with m.State("ask"):  # offers the address, once the one before is taken
                with m.If(~offering):
                    m.d.comb += asks.eq(1)
                    m.d.sync += bus.awaddr.eq(scaled(at & -self._lanes, RESULT_BYTES))
                    beats = scaled((lane + left) // self._lanes, self._parts)
                    m.d.sync += bus.awlen.eq(beats | (self._parts - 1))
                    m.next = "send"
            with m.State("send"):  # passes the words on, whether or not the address is taken
                m.d.comb += sending.eq(1)
                with m.If(self.words.valid & self.words.ready):
                    m.d.sync += [at.eq(at + 1), left.eq(left - 1)]
                    with m.If((left == 0) & split):
                        m.next = "cut"
                    with m.Elif(left == 0):
                        m.next = "idle"
        m.d.comb += self.busy.eq(~fsm.ongoing("idle"))
        self._beats(m, sending, lane, ends_burst=left == 0)
        return m

    def _beats(self, m: Module, sending: Value, lane: Value, ends_burst: Value) -> None:
        """The W channel. Each clock moves a part of a word into a lane of the beat."""
        bus, offering = self.bus, Signal(name="offering_beat")
        word = Signal(layout(result_word(self._config)))
        part, bits = Signal(range(self._parts), name="part"), RESULT_BITS // self._parts
        free = ~offering | bus.wready
        m.d.comb += fill_word(word, self.words.p)
        m.d.comb += bus.wvalid.eq(offering & ~ResetSignal())
        m.d.comb += self.words.ready.eq(sending & free & part.all())
        filled = Signal(self._lanes)
        m.d.comb += bus.wstrb.eq(Cat(one.replicate(bits // 8) for one in filled))
        with m.If(offering & bus.wready):
            m.d.sync += [offering.eq(0), filled.eq(0)]
        with m.If(sending & free & self.words.valid):
            m.d.sync += [
                bus.wdata.word_select(lane, bits).eq(word.as_value().word_select(part, bits)),
                filled.bit_select(lane, 1).eq(1),
                part.eq(part + 1),
                offering.eq(lane.all() | ends_burst),
                bus.wlast.eq(ends_burst & part.all()),
            ]

    def _answers(self, m: Module, asks: Value) -> Value:
        """The B channel. Returns whether there is room for another run."""
        bus, owed, ending = self.bus, Signal(FLIGHT_BITS + 1, name="owed"), Signal(name="ending")
        m.d.comb += [bus.bready.eq(1), self.idle.eq(~self.busy & (owed == 0))]
        m.d.sync += [
            owed.eq(owed + asks - bus.bvalid),
            self.error.eq(bus.bvalid & bus.bresp[1]),
            self.finished.eq(ending & self.idle & ~self.drain),
        ]
        with m.If(self.runs.valid & self.runs.ready):
            m.d.sync += ending.eq(self.runs.p.ends_frame)
        with m.Elif(self.idle):
            m.d.sync += ending.eq(0)
        return ~owed[-1]
