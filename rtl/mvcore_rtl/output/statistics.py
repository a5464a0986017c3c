"""A frame's totals, and its global vector: the peak of a histogram along each axis."""

from enum import Enum
from math import prod
from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.output import bins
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
    SEEKING = 3  # a sweep looks for the peaks


class Statistics(wiring.Component):
    """Lets results pass once it has cleared its histograms, which it starts on `begin`. They must
    come more than `_READ` clocks apart. It holds up the frame's last one until the `totals` stand.
    The moving results are counted as they are `given` to the port, since smoothing adds some.
    """

    def __init__(self, config: Config) -> None:
        self._config, stream = config, entries(config)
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
            m.d.sync += state.eq(Mux(state == State.CLEARING, State.ADDING, State.SUMMED))
            m.d.sync += turn.eq(swept.start)
        with m.Elif((state == State.CLEARING) | (state == State.SEEKING)):
            m.d.sync += turn.eq(turn + 1)

        added = follow(m, new_flow(m, adds, entry, "adds"), "added")
        for name in ("sad", "zero_sad"):
            total = self._sum(m, name, added.valid, added.p[name])
            m.d.comb += self.totals[f"frame_{name}"].eq(total)
        before = self._sum(m, "moving", self.given.valid, self.given.p.moving)
        m.d.comb += self.totals.frame_moving.eq(before + self.given.p.moving)
        for axis in ("mvx", "mvy"):
            visited = Signal.like(turn, reset_less=True, name=f"{axis}_bin")
            m.d.sync += visited.eq(Mux(adding, entry[axis], turn))
            vector, count = self._histogram(m, axis, visited, added, state == State.CLEARING)
            peak = self._peak(m, axis, vector, count, state == State.SEEKING)
            m.d.comb += self.totals[f"frame_{axis}"].eq(peak)
        return m

    def _sum(self, m: Module, name: str, valid: Value, value: Value) -> Signal:
        """Since the frame began."""
        total = Signal.like(self.totals[f"frame_{name}"], reset_less=True, name=f"total_{name}")
        with m.If(self.begin):
            m.d.sync += total.eq(0)
        with m.Elif(valid):
            m.d.sync += total.eq(total + value)
        return total

    def _histogram(
        self, m: Module, axis: str, visited: Value, added: Any, clearing: Value
    ) -> tuple[Value, Value]:
        """The area that has each vector. Gives each visited bin's vector and count."""
        grains = prod(self._config.tiling.covered(self._config.max_size)) // GRAIN**2
        histogram = Memory(shape=range(grains + 1), depth=1 << len(visited), init=[])
        m.submodules[f"{axis}_histogram"] = histogram
        write = histogram.write_port()
        read = histogram.read_port()
        count = register(m, read.data, f"{axis}_count")
        vector = delay(m, visited, _READ - 1, f"{axis}_vector")
        adds = pulse(m, added.valid, f"{axis}_adds", _READ - 1)
        area = delay(m, added.p.area, _READ - 1, f"{axis}_area")
        clears = pulse(m, clearing, f"{axis}_clears", _READ)
        m.d.comb += [read.addr.eq(visited), write.addr.eq(vector), write.en.eq(adds | clears)]
        m.d.comb += write.data.eq(Mux(clears, 0, count + area))
        return vector, count

    def _peak(self, m: Module, axis: str, vector: Value, count: Value, seeking: Value) -> Value:
        """The first vector with the highest count, where the bins beside it count half."""
        middle = register(m, count, f"{axis}_middle")
        score = register(
            m, register(m, middle, f"{axis}_lower") + 2 * middle + count, f"{axis}_score"
        )
        scored = delay(m, vector, 2, f"{axis}_scored")
        highest = Signal.like(score, reset_less=True, name=f"{axis}_highest")
        seeks = pulse(m, seeking, f"{axis}_seeks", _READ + 3)
        with m.If(self.begin):
            m.d.sync += highest.eq(0)
        with m.Elif(seeks & (score > highest)):
            m.d.sync += highest.eq(score)
            peak = register(m, scored, f"{axis}_peak")
        return peak
