"""A frame's totals, and its global vector: the median of a histogram along each axis."""

from enum import Enum
from math import prod
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.output import NEAR, QUORUM, SPREAD, TRUSTED, bins
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output.payloads import entries, entry_layout
from mvcore_rtl.pipeline import delay, fill, flow, follow, new_flow, pulse, register

# From a bin's turn until its count is known: its address, the RAM, and a register behind that.
_READ = 3


class State(Enum):
    SUMMED = 0  # the totals stand, and the frame's last result may pass
    CLEARING = 1  # a sweep empties a histogram
    ADDING = 2  # results pass, and each is counted
    CLOSING = 3  # the last one's y is counted
    SEEKING = 4  # a sweep looks for the median,
    COUNTING = 5  # one counts the votes near that,
    REFINING = 6  # and one looks for the median of those


# What follows each sweep, along x and along y.
_AFTER = {
    State.CLEARING: (State.CLEARING, State.ADDING),
    State.SEEKING: (State.COUNTING, State.COUNTING),
    State.COUNTING: (State.REFINING, State.REFINING),
    State.REFINING: (State.SEEKING, State.SUMMED),
}


class Statistics(wiring.Component):
    """Lets results pass once it has cleared its histograms, which it starts on `begin`. They must
    come more than `_READ` clocks apart. It holds up the frame's last one until the `totals` stand.
    The moving results are counted as they are `given` to the port, since smoothing adds some.

    The two axes take turns on one RAM.
    """

    def __init__(self, config: Config) -> None:
        self._config, stream = config, entries(config)
        self._grains = range(prod(config.tiling.covered(config.max_size)) // GRAIN**2 + 1)
        more = {"given": In(flow(entry_layout(config))), "totals": Out(layouts(config).statistics)}
        super().__init__({"begin": In(1), "i": In(stream), "o": Out(stream), **more})

    def elaborate(self, platform: object) -> Module:
        m, entry, swept = Module(), self.i.p, bins(self._config)
        state = Signal(State)
        adding = state == State.ADDING
        passes = (state == State.SUMMED) | adding & ~entry.last
        adds = self.i.valid & adding & (entry.last | self.o.ready)
        m.d.comb += [self.o.valid.eq(self.i.valid & passes), self.o.p.eq(entry)]
        m.d.comb += self.i.ready.eq(self.o.ready & passes)

        place = StructLayout({"bin": swept, "along_y": 1})
        turn = Signal(place, init={"bin": swept.start})
        with m.If(self.begin):
            m.d.sync += state.eq(State.CLEARING)
        with m.Elif(adds & entry.last):
            m.d.sync += state.eq(State.CLOSING)
        with m.Elif(state == State.CLOSING):
            m.d.sync += state.eq(State.SEEKING)
        with m.Elif(turn.bin == swept[-1]):
            for sweep, (after_x, after_y) in _AFTER.items():
                with m.If(state == sweep):
                    m.d.sync += state.eq(Mux(turn.along_y, after_y, after_x))
            changes_axis = state.matches(State.CLEARING, State.REFINING)
            m.d.sync += fill(turn, bin=swept.start, along_y=turn.along_y ^ changes_axis)
        with m.Elif(state.matches(*_AFTER)):
            m.d.sync += turn.bin.eq(turn.bin + 1)

        added = follow(m, new_flow(m, adds, entry, "adds"), "added")
        for name in ("sad", "zero_sad"):
            total = self._sum(m, name, added.valid, added.p[name])
            m.d.comb += self.totals[f"frame_{name}"].eq(total)
        before = self._sum(m, "moving", self.given.valid, self.given.p.moving)
        m.d.comb += self.totals.frame_moving.eq(before + self.given.p.moving)

        visited = Signal(place, reset_less=True)
        m.d.sync += visited.eq(turn)
        with m.If(added.valid):
            m.d.sync += fill(visited, bin=added.p.mvy, along_y=1)
        with m.Elif(adding):
            m.d.sync += fill(visited, bin=entry.mvx, along_y=0)
        with m.If(adds):
            votes = register(m, Mux(entry.trust == TRUSTED, entry.area, 0), "votes")
        counts = added.valid | pulse(m, added.valid, "added_y")
        count = self._histogram(m, visited, counts, votes, state)

        voters = self._sum(m, "voters", added.valid, votes)
        quorum = self._sum(m, "area", added.valid & added.p.inside, added.p.area) // QUORUM
        agreed = self._seek(m, visited, count, voters, quorum, state)
        m.d.comb += self.totals.frame_valid.eq(agreed & register(m, voters > quorum, "has_quorum"))
        return m

    def _sum(self, m: Module, name: str, valid: Value, value: Value) -> Signal:
        """Since the frame began."""
        shape = self.totals.shape().members.get(f"frame_{name}", self._grains)
        total = Signal(shape, reset_less=True, name=f"total_{name}")
        with m.If(self.begin):
            m.d.sync += total.eq(0)
        with m.Elif(valid):
            m.d.sync += total.eq(total + value)
        return total

    def _histogram(self, m: Module, visited: Any, valid: Value, votes: Value, state: Any) -> Value:
        """The trusted area that has each vector. Gives each visited bin's count."""
        histogram = Memory(shape=self._grains, depth=1 << visited.shape().size, init=[])
        m.submodules.histogram = histogram
        write, read = histogram.write_port(), histogram.read_port()
        count = register(m, read.data, "count")
        adds, area = pulse(m, valid, "votes_due", _READ - 1), delay(m, votes, _READ - 1, "area")
        clears = pulse(m, state == State.CLEARING, "clears", _READ)
        m.d.comb += [read.addr.eq(visited), write.addr.eq(delay(m, visited, _READ - 1, "counted"))]
        m.d.comb += [write.en.eq(adds | clears), write.data.eq(Mux(clears, 0, count + area))]
        return count

    def _seek(
        self, m: Module, visited: Any, count: Value, voters: Value, quorum: Value, state: Any
    ) -> Value:
        """Find the global vector. Tells whether the votes next to each median lie close together.
        The balance is of the votes up to a bin, against those above it."""
        config, most, at = self._config, self._grains[-1], delay(m, visited, _READ - 1, "at")
        balance = Signal(range(-most, most + 1), reset_less=True)
        rough = Signal.like(at.bin, reset_less=True)
        apart, reach = register(m, visited.bin - rough, "apart"), NEAR << config.fraction
        is_near = register(m, (apart >= -reach) & (apart <= reach), "is_near")
        seeks, counts, refines = (
            pulse(m, state == sweep, sweep.name.lower(), _READ)
            for sweep in (State.SEEKING, State.COUNTING, State.REFINING)
        )

        # Each sweep opens on an empty bin.
        opens = delay(m, visited.bin == bins(config).start, _READ - 1, "opens")
        with m.If(opens & ~refines):
            m.d.sync += balance.eq(Mux(seeks, -voters, 0))
        with m.Elif(seeks | is_near):
            m.d.sync += balance.eq(balance + Mux(counts, -count, count.shift_left(1)))
        is_below = (balance < 0) & ~opens
        with m.If(seeks & is_below):
            m.d.sync += rough.eq(at.bin)

        spread = Signal(range(len(bins(config)) + 1), reset_less=True)
        agreed = Signal(reset_less=True)
        in_quorum = seeks & ~opens & (balance >= -quorum) & (balance <= quorum)
        m.d.sync += spread.eq(Mux(seeks, spread + pulse(m, in_quorum, "in_quorum"), 0))
        m.d.sync += agreed.eq(agreed & (spread <= SPREAD << config.fraction))
        with m.If(state == State.CLEARING):
            m.d.sync += [rough.eq(0), agreed.eq(1)]
        for along_y, axis in enumerate(("frame_mvx", "frame_mvy")):
            median = Signal.like(self.totals[axis], reset_less=True, name=f"median_{axis[-1]}")
            m.d.comb += self.totals[axis].eq(median)
            with m.If(self.begin):
                m.d.sync += median.eq(0)
            with m.Elif(refines & is_below & (at.along_y == along_y)):
                m.d.sync += median.eq(at.bin)
        return agreed
