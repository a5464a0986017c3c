"""From a pass to its candidates: their vectors, their rates, and whether they are legal."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.half import refinement
from mvcore_model.spec.latency import Latency
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import is_legal, layouts, limits_of, within
from mvcore_rtl.pipeline import carry, delay, fill, flow, follow, look_up, new_flow, pulse, register
from mvcore_rtl.rate import lambda_of, rate_of


class Lister(wiring.Component):
    """Takes a pass a clock after its last row's turn. `HalfLatency.sums` after that turn, its
    candidates begin on `o`, one a clock. The clock before has their `rivals`."""

    def __init__(self, config: Config) -> None:
        self._config, own = config, Layouts(config)
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "i": In(flow(own.one_pass)),
                "rivals": Out(flow(own.rivals)),
                "o": Out(flow(own.candidate)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, candidate = Module(), self._config, self.o.p
        begins, held = self._hold(m)
        listed = self._list(m, begins, held)
        vector = listed.p.vector
        legal = register(m, is_legal(vector, limits_of(config, held), config.fraction), "is_legal")
        m.d.comb += candidate.legal.eq(delay(m, legal, Latency.rate - 1, "legal"))
        if config.rate_cost:
            predictor = {axis: held.predictor[axis].shift_left(config.fraction) for axis in "xy"}
            weight = lambda_of(m, self.settings, held)
            rate = rate_of(m, vector, predictor, config.fraction, weight)
            m.d.comb += candidate.rate.eq(rate)

        opening = follow(m, listed, "opening", Latency.rate - 1)
        m.d.comb += self.rivals.valid.eq(opening.valid & opening.p.first)
        m.d.comb += self.rivals.p.eq(held.rivals)
        sizes = [register(m, abs(opening.p.vector[axis]), f"size_{axis}") for axis in "xy"]
        due = follow(m, opening, "due")
        m.d.comb += [self.o.valid.eq(due.valid), *carry(candidate, due.p, but=["vector"])]
        m.d.comb += fill(candidate.vector, x=due.p.vector.x, y=due.p.vector.y, distance=sum(sizes))
        return m

    def _hold(self, m: Module) -> tuple[Value, Any]:
        """When to begin a pass's list, and the pass, which stays until the list ends.

        A register holds it until the next pass comes. Where that is too soon, it moves to another.
        """
        built = refinement(self._config)
        latency, apart = built.latency, built.apart
        listed = latency.sums - Latency.rate
        begins, ends = listed - 2, listed + len(built.offsets) - 1
        clock, valid = Latency.locate, self.i.valid
        with m.If(valid):
            held = register(m, self.i.p, "held")
        while clock + apart < ends:
            step = min(apart, begins - clock)
            clock, valid = clock + step, pulse(m, valid, f"moves{clock}", step)
            with m.If(valid):
                held = register(m, held, f"held{clock}")
        return pulse(m, valid, "begins", begins - clock), held

    def _list(self, m: Module, begins: Value, held: Any) -> Any:
        """The flow of a pass's candidates, from two clocks after it `begins`."""
        config, offsets = self._config, refinement(self._config).offsets
        number = Signal(range(len(offsets)), reset_less=True)
        active = Signal()
        last = number == len(offsets) - 1
        m.d.sync += [number.eq(number + 1), active.eq(active & ~last)]
        with m.If(begins):
            m.d.sync += [number.eq(0), active.eq(1)]

        beyond = within(*((far + 1) << config.fraction for far in config.reach))
        shape = StructLayout({"vector": beyond, "note": held.note.shape(), "first": 1, "last": 1})
        candidate = Signal(shape, reset_less=True)
        m.d.sync += fill(candidate, note=held.note, first=number == 0, last=last)
        for axis, steps in zip("xy", zip(*offsets, strict=True), strict=True):
            step = look_up(m, number, steps, range(-1, 2), f"step_{axis}")
            centre = held.centre[axis].shift_left(config.fraction)
            m.d.sync += candidate.vector[axis].eq(centre + step)
        return new_flow(m, pulse(m, active, "listed"), candidate, "candidate")
