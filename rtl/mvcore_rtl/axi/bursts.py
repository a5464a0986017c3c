"""Runs of beats as AXI4 write bursts."""

from typing import Any

from amaranth import Cat, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.axi.buses import PAGE_BITS, attributes, write_bus
from mvcore_rtl.pipeline import halve, scaled
from mvcore_rtl.rams import listed

# No more bursts are begun with 2 ** FLIGHT_BITS of them unanswered.
FLIGHT_BITS = 3

_LENGTH_BITS = 8


def beat_bits(config: Config) -> int:
    """Of an address, those that lie within a beat."""
    return Geometry(config).bus_bytes.bit_length() - 1


def runs_of(config: Config) -> wiring.Signature:
    """A source of writes. Each of its `runs` has an address in beats, and is followed by one more
    than `more` of its `beats`. It is `answered` in its turn."""
    longest = max(config.burst_bytes, config.max_size[0] * config.video_in)
    run = {"address": config.address_width - beat_bits(config)}
    more = range((longest >> beat_bits(config)) + 1)
    beat = StructLayout({"data": config.bus_width, "strobes": config.bus_width // 8})
    return wiring.Signature(
        {
            "runs": Out(stream.Signature(StructLayout({**run, "more": more}))),
            "beats": Out(stream.Signature(beat)),
            "answered": In(1),
        }
    )


def unanswered(m: Module, source: Any) -> Value:
    """Whether a source has a run on offer, or one that is not yet answered."""
    owed = Signal(FLIGHT_BITS + 1)
    m.d.sync += owed.eq(owed + (source.runs.valid & source.runs.ready) - source.answered)
    return source.runs.valid | owed.any()


class BurstWriter(wiring.Component):
    """Writes one run at a time, the first source's before the others'. A burst ends where a page
    does, or at a multiple of the longest burst that AXI has. Beats pass straight through."""

    def __init__(self, config: Config, sources: int) -> None:
        self._config = config
        super().__init__(
            {
                "i": In(runs_of(config)).array(sources),
                "bus": Out(write_bus(config)),
                "error": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, bus, run = Module(), self.bus, self.i[0].runs.p
        whose = Signal(range(len(self.i)))
        # The run's next beat and how many follow that, and how many are left of the burst.
        at = Signal.like(run.address, reset_less=True)
        more = Signal.like(run.more, reset_less=True)
        left = Signal.like(run.more, reset_less=True)
        bits = min(PAGE_BITS - beat_bits(self._config), _LENGTH_BITS)
        split, offering, asks = (Signal(name=name) for name in ("split", "offering", "asks"))

        m.d.comb += attributes(bus, "aw", self._config)
        m.d.comb += bus.awvalid.eq(offering & ~ResetSignal())
        m.d.sync += offering.eq(asks | offering & ~bus.awready)
        has_room = self._answers(m, asks, whose, ~split)
        beat = self.i[0].beats.p.shape()(halve(whose, [one.beats.p for one in self.i]))
        m.d.comb += [bus.wdata.eq(beat.data), bus.wstrb.eq(beat.strobes), bus.wlast.eq(left == 0)]
        with m.FSM():
            with m.State("idle"):  # waits for a run
                earlier = Cat()
                for number, source in enumerate(self.i):
                    m.d.comb += source.runs.ready.eq(~earlier.any())
                    with m.If(source.runs.ready):
                        m.d.sync += [at.eq(source.runs.p.address), more.eq(source.runs.p.more)]
                        m.d.sync += whose.eq(number)
                    earlier = Cat(earlier, source.runs.valid)
                with m.If(earlier.any()):
                    m.next = "cut"
            with m.State("cut"):  # keeps what does not fit for another burst
                crosses = more > ~at[:bits]
                m.d.sync += [left.eq(Mux(crosses, ~at[:bits], more)), split.eq(crosses)]
                m.d.sync += more.eq(more - ~at[:bits] - 1)
                m.next = "ask"
            with m.State("ask"):  # offers the address, once the one before is taken
                with m.If(~offering & has_room):
                    m.d.comb += asks.eq(1)
                    m.d.sync += bus.awaddr.eq(scaled(at, self._config.bus_width // 8))
                    m.d.sync += [bus.awlen.eq(left), at.eq((at[bits:] + 1).shift_left(bits))]
                    m.next = "send"
            with m.State("send"):  # passes the beats on, whether or not the address is taken
                valid = halve(whose, [one.beats.valid for one in self.i])
                m.d.comb += bus.wvalid.eq(valid & ~ResetSignal())
                for number, source in enumerate(self.i):
                    m.d.comb += source.beats.ready.eq(bus.wready & (whose == number))
                with m.If(valid & bus.wready):
                    m.d.sync += left.eq(left - 1)
                    with m.If(bus.wlast & split):
                        m.next = "cut"
                    with m.Elif(bus.wlast):
                        m.next = "idle"
        return m

    def _answers(self, m: Module, asks: Value, whose: Value, ends_run: Value) -> Value:
        """The B channel. Returns whether there is room for another burst."""
        bus, answers = self.bus, Signal(FLIGHT_BITS + 1)
        mark = StructLayout({"whose": whose.shape(), "ends_run": 1})(Cat(whose, ends_run))
        oldest, asked = listed(m, "bursts", 1 << FLIGHT_BITS, asks, mark, answers)
        m.d.comb += bus.bready.eq(1)
        m.d.sync += [answers.eq(answers + bus.bvalid), self.error.eq(bus.bvalid & bus.bresp[1])]
        for number, source in enumerate(self.i):
            m.d.sync += source.answered.eq(bus.bvalid & oldest.ends_run & (oldest.whose == number))
        return asked ^ answers != 1 << FLIGHT_BITS
