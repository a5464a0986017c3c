"""A frame's totals, and its global vector: the median of a histogram along each axis."""

from enum import Enum
from math import prod
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.output import NEAR, QUORUM, SPREAD, TRUSTED, bins
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.output.payloads import entries, entry_layout
from mvcore_rtl.pipeline import delay, flow, follow, new_flow, pulse, register

# From a bin's turn until its count is known: its address, the RAM, and a register behind that.
_READ = 3


class State(Enum):
    SUMMED = 0  # the totals stand, and the frame's last result may pass
    CLEARING = 1  # a sweep empties the histograms
    ADDING = 2  # results pass, and each is counted
    SEEKING = 3  # a sweep looks for the medians,
    COUNTING = 4  # one counts the votes near them,
    REFINING = 5  # and one looks for the medians of those


_AFTER = {
    State.CLEARING: State.ADDING,
    State.SEEKING: State.COUNTING,
    State.COUNTING: State.REFINING,
    State.REFINING: State.SUMMED,
}


class Statistics(wiring.Component):
    """Lets results pass once it has cleared its histograms, which it starts on `begin`. They must
    come more than `_READ` clocks apart. It holds up the frame's last one until the `totals` stand.
    The moving results are counted as they are `given` to the port, since smoothing adds some.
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

        turn = Signal(swept, init=swept.start)
        with m.If(self.begin):
            m.d.sync += state.eq(State.CLEARING)
        with m.Elif(adds & entry.last):
            m.d.sync += state.eq(State.SEEKING)
        with m.Elif(turn == swept[-1]):
            for sweep, following in _AFTER.items():
                with m.If(state == sweep):
                    m.d.sync += state.eq(following)
            m.d.sync += turn.eq(swept.start)
        with m.Elif(state.matches(*_AFTER)):
            m.d.sync += turn.eq(turn + 1)

        added = follow(m, new_flow(m, adds, entry, "adds"), "added")
        for name in ("sad", "zero_sad"):
            total = self._sum(m, name, added.valid, added.p[name])
            m.d.comb += self.totals[f"frame_{name}"].eq(total)
        before = self._sum(m, "moving", self.given.valid, self.given.p.moving)
        m.d.comb += self.totals.frame_moving.eq(before + self.given.p.moving)

        votes = Mux(added.p.trust == TRUSTED, added.p.area, 0)
        voters = self._sum(m, "voters", added.valid, votes)
        quorum = self._sum(m, "area", added.valid & added.p.inside, added.p.area) // QUORUM
        agreed = [register(m, voters > quorum, "has_quorum")]
        for axis in ("mvx", "mvy"):
            visited = Signal.like(turn, reset_less=True, name=f"{axis}_bin")
            m.d.sync += visited.eq(Mux(adding, entry[axis], turn))
            count = self._histogram(m, axis, visited, added.valid, votes, state)
            median, spread = self._seek(m, axis, visited, count, voters, quorum, state)
            m.d.comb += self.totals[f"frame_{axis}"].eq(median)
            agreed.append(spread <= SPREAD << self._config.fraction)
        m.d.comb += self.totals.frame_valid.eq(Cat(agreed).all())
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

    def _histogram(
        self, m: Module, axis: str, visited: Value, valid: Value, votes: Value, state: Any
    ) -> Value:
        """The trusted area that has each vector. Gives each visited bin's count."""
        histogram = Memory(shape=self._grains, depth=1 << len(visited), init=[])
        m.submodules[f"{axis}_histogram"] = histogram
        write = histogram.write_port()
        read = histogram.read_port()
        count = register(m, read.data, f"{axis}_count")
        vector = delay(m, visited, _READ - 1, f"{axis}_vector")
        adds = pulse(m, valid, f"{axis}_adds", _READ - 1)
        area = delay(m, votes, _READ - 1, f"{axis}_area")
        clears = pulse(m, state == State.CLEARING, f"{axis}_clears", _READ)
        m.d.comb += [read.addr.eq(visited), write.addr.eq(vector), write.en.eq(adds | clears)]
        m.d.comb += write.data.eq(Mux(clears, 0, count + area))
        return count

    def _seek(
        self,
        m: Module,
        axis: str,
        visited: Value,
        count: Value,
        voters: Value,
        quorum: Value,
        state: Any,
    ) -> tuple[Value, Value]:
        """The median, and over how many bins the votes next to it are spread. The balance is of the
        votes up to a bin, against those above it."""
        most = self._grains[-1]
        balance = Signal(range(-most, most + 1), reset_less=True, name=f"{axis}_balance")
        median = Signal.like(self.totals[f"frame_{axis}"], reset_less=True, name=f"{axis}_median")
        spread = Signal(range(len(bins(self._config)) + 1), reset_less=True, name=f"{axis}_spread")
        rough = Signal.like(median, reset_less=True, name=f"{axis}_rough")
        reach, vector = NEAR << self._config.fraction, delay(m, visited, _READ - 1, f"{axis}_at")
        apart = register(m, visited - rough, f"{axis}_apart")
        is_near = register(m, (apart >= -reach) & (apart <= reach), f"{axis}_is_near")
        seeks, counts, refines = (
            pulse(m, state == sweep, f"{axis}_{sweep.name.lower()}", _READ)
            for sweep in (State.SEEKING, State.COUNTING, State.REFINING)
        )

        # Each sweep opens on an empty bin.
        opens = delay(m, visited == bins(self._config).start, _READ - 1, f"{axis}_opens")
        with m.If(opens & ~refines):
            m.d.sync += balance.eq(Mux(seeks, -voters, 0))
        with m.Elif(seeks | is_near):
            m.d.sync += balance.eq(balance + Mux(counts, -count, count.shift_left(1)))
        for found, sweeps in ((rough, seeks), (median, refines)):
            with m.If(sweeps & (balance < 0) & ~opens):
                m.d.sync += found.eq(vector)
        in_quorum = seeks & ~opens & (balance >= -quorum) & (balance <= quorum)
        m.d.sync += spread.eq(spread + pulse(m, in_quorum, f"{axis}_in_quorum"))
        with m.If(state == State.CLEARING):
            m.d.sync += [rough.eq(0), median.eq(0), spread.eq(0)]
        return median, spread
