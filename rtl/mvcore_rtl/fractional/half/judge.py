"""From the sums of a square to its winner."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.half import refinement
from mvcore_model.spec.latency import Latency
from mvcore_rtl.fractional.half.layouts import Layouts
from mvcore_rtl.layouts import layouts, limits_of, within
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import (
    carry,
    delay,
    feed,
    fill,
    flow,
    follow,
    look_up,
    new_flow,
    pulse,
    register,
    select,
)
from mvcore_rtl.rate import rate_of
from mvcore_rtl.variance import Variance


def pass_ends(m: Module, config: Config, scans: Any, early: int) -> Any:
    """The flow of each pass's last line, so many clocks before the sums of its first candidate."""
    latency, line = refinement(config).latency, scans.p.line
    ends = new_flow(m, scans.valid & line.last, line, "last_line")
    return follow(m, ends, "ended", latency.sums - latency.locate - early)


class Judge(wiring.Component):
    """Lists each pass's candidates from its `scans`, in time for their sums on `i`. Each legal one
    is `weighed` a clock after those, and the winner is on `o` a clock before
    `HalfLatency.verdict`.

    The `outcome` has the limits, and the winners that a pass must beat.
    """

    def __init__(self, config: Config) -> None:
        self._config, shapes, own = config, layouts(config), Layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "outcome": In(shapes.fine.outcome),
                "scans": In(flow(Layouts(config).scan)),
                "i": In(flow(shapes.fine.sums)),
                "weighed": Out(flow(own.weighed)),
                "o": Out(flow(own.winner)),
            }
        )
        self._by_cost = Minimum(shapes.fine.best)

    def elaborate(self, platform: object) -> Module:
        m, config, own = Module(), self._config, Layouts(self._config)
        listed = self._list(m)
        limits, predictor = self._context(m)
        rate: Any = 0
        if config.rate_cost:
            rate = rate_of(m, listed.p.vector, predictor, config.fraction, self.settings.lambda_)
        opening = follow(m, listed, "opening", Latency.rate - 1)
        scored = follow(m, opening, "scored")
        legal = delay(m, self._is_legal(m, listed.p.vector, limits), Latency.rate - 1, "legal")

        # The winner so far takes the place before the first candidate.
        entry = Signal(own.weighed, reset_less=True)
        opens = opening.valid & opening.p.first
        sizes = [register(m, abs(opening.p.vector[axis]), f"size_{axis}") for axis in "xy"]
        keeps, kept = self._kept(m, opening.p.note)
        with m.If(opens):
            m.d.sync += carry(entry, kept)
        with m.Else():
            x, y = scored.p.vector.x, scored.p.vector.y
            m.d.sync += fill(entry.vector, x=x, y=y, distance=sum(sizes))
            m.d.sync += fill(entry, sums=self.i.p, cost=self.i.p.sad + rate, note=scored.p.note)
        m.d.sync += self.weighed.valid.eq(scored.valid & legal)
        m.d.comb += self.weighed.p.eq(entry)
        carried = pulse(m, opens & keeps, "carried")
        self._pick(m, opens, new_flow(m, self.weighed.valid | carried, entry, "entries"), carried)

        last = new_flow(m, scored.valid & scored.p.last, scored.p.note, "last_candidate")
        ended = follow(m, last, "closed", 2 + Latency(config).conclude)
        m.d.comb += [self.o.valid.eq(ended.valid), self.o.p.note.eq(ended.p)]
        return m

    def _list(self, m: Module) -> Any:
        """The flow of a pass's candidates, `Latency.rate` clocks before their sums."""
        config = self._config
        offsets = refinement(config).offsets
        ends = pass_ends(m, config, self.scans, Latency.rate + 2)
        number = Signal(range(len(offsets)), reset_less=True)
        active = Signal()
        last = number == len(offsets) - 1
        m.d.sync += [number.eq(number + 1), active.eq(active & ~last)]
        with m.If(ends.valid):
            line = register(m, ends.p, "line")
            m.d.sync += [number.eq(0), active.eq(1)]

        beyond = within(*((far + 1) << config.fraction for far in config.reach))
        shape = StructLayout(
            {"vector": beyond, "note": Layouts(config).note, "first": 1, "last": 1}
        )
        candidate = Signal(shape, reset_less=True)
        m.d.sync += fill(candidate, note=line.note, first=number == 0, last=last)
        for axis, steps in zip("xy", zip(*offsets, strict=True), strict=True):
            step = look_up(m, number, steps, range(-1, 2), f"step_{axis}")
            m.d.sync += candidate.vector[axis].eq(line.centre[axis].shift_left(1) + step)
        return new_flow(m, pulse(m, active, "listed"), candidate, "candidate")

    def _context(self, m: Module) -> tuple[Any, Any]:
        """The limits of a pass, and the vector from which its rate counts."""
        config, shapes = self._config, layouts(self._config)
        predictor = Signal(shapes.fine.vector, name="rate_predictor")
        for axis in "xy" if config.rate_cost else ():
            m.d.comb += predictor[axis].eq(self.outcome.predictor[axis].shift_left(config.fraction))
        return limits_of(config, self.outcome), predictor

    def _is_legal(self, m: Module, vector: Any, limits: Any) -> Value:
        """After a clock: whether the whole vectors on both sides of one are."""
        fraction = self._config.fraction
        x, y = (
            (vector[axis] >= limits.low[axis].shift_left(fraction))
            & (vector[axis] <= limits.high[axis].shift_left(fraction))
            for axis in "xy"
        )
        return register(m, x & y, "is_legal")

    def _kept(self, m: Module, note: Any) -> tuple[Any, Any]:
        """Whether a pass goes on from its piece's winner so far, and that winner."""
        config, whole = self._config, self.outcome.leaders.by_cost
        if not refinement(config).carries:
            return 0, whole
        pieces = [whole, *(self.outcome.split.parts if config.tiling.shared else ())]
        return 1, select(m, note.piece, pieces, whole.shape(), "kept")

    def _pick(self, m: Module, opens: Value, entries: Any, carried: Value) -> None:
        """The winner by cost and its variance, and the one by variance."""
        config, fine, leaders = self._config, layouts(self._config).fine, self.o.p.leaders
        m.submodules.by_cost = by_cost = self._by_cost
        m.d.comb += [by_cost.clear.eq(opens), by_cost.i.valid.eq(entries.valid)]
        m.d.comb += [*carry(by_cost.i.p, entries.p), leaders.by_cost.eq(by_cost.o.p)]
        if not config.by_variance:
            return
        m.submodules.variance = variance = Variance(fine.best, fine.variance)
        feed(m, by_cost.i, variance.i)
        with m.If(pulse(m, by_cost.wins, "won", Latency.variance)):
            winners = register(m, variance.o.p.cost, "winners_variance")
        m.d.comb += leaders.variance.eq(winners)
        if config.metric == "variance":
            m.submodules.by_variance = lowest = Minimum(fine.varied)
            is_kept = pulse(m, carried, "is_kept", Latency.variance)
            m.d.comb += [
                lowest.clear.eq(carried),
                lowest.i.valid.eq(variance.o.valid),
                lowest.i.p.eq(Mux(is_kept, self.outcome.leaders.by_variance, variance.o.p)),
                leaders.by_variance.eq(lowest.o.p),
            ]
