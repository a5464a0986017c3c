"""The best candidates of one slot: of each tag, and of all."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_rtl.layouts import layouts, unranked
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import carry, feed, fill, flow, pulse, register


class Standings(wiring.Component):
    """Follows each completed candidate of its slot by one clock, from that slot's load on.

    A tag's winner is not valid from the clock after a reported round is `asked` for until the clock
    after it is `closed`. The leaders are valid `Latency.conclude` clocks after all winners are.
    `bests` are valid whenever there is one.
    """

    def __init__(self, config: Config, slot: int) -> None:
        self._config, self._slot, shapes = config, slot, layouts(config)
        super().__init__(
            {
                "loads": In(flow(shapes.load)),
                "asked": In(flow(shapes.round)),
                "costs": In(flow(shapes.scored)),
                "variances": In(flow(shapes.varied_job)),
                "closed": In(flow(shapes.note)),
                "bests": Out(flow(shapes.best)).array(config.plan.tags),
                "winners": Out(flow(shapes.winner)).array(config.plan.tags),
                "leaders": Out(flow(shapes.leaders)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config, shapes = Module(), self._config, layouts(self._config)
        note = self.costs.p.note
        for tag, best in enumerate(self.bests):
            minimum = self._keep(m, f"tag{tag}", shapes.best, self.costs, note.tag == tag)
            feed(m, minimum.o, best)
            self._report(m, tag, minimum)
        if config.plan.tags > 1:
            minimum = self._keep(m, "by_cost", shapes.best, self.costs)
        m.d.comb += self.leaders.p.by_cost.eq(minimum.o.p)
        self._label(m, minimum.wins)
        if config.moments:
            self._keep_variances(m, minimum.wins)
        if config.marks:
            self._keep_aside(m)

        settled = Cat(winner.valid for winner in self.winners).all()
        history = Signal(Latency(config).conclude)
        m.d.sync += history.eq(Mux(settled, Cat(1, history), 0))
        m.d.comb += self.leaders.valid.eq(settled & history[-1:].all())
        return m

    def _is_ours(self, valid: Value, slot: Value) -> Value:
        return valid & (slot == self._slot)

    def _keep(self, m: Module, name: str, entry: Any, jobs: Any, wanted: Any = 1) -> Minimum:
        """Keep the best of some of the candidates that jobs complete."""
        m.submodules[name] = minimum = Minimum(entry)
        complete = (jobs.p.kind == Kind.MATCH) & ~jobs.p.note.partial.any()
        m.d.comb += [
            minimum.clear.eq(self._is_ours(self.loads.valid, self.loads.p.slot)),
            minimum.i.valid.eq(self._is_ours(jobs.valid, jobs.p.note.slot) & complete & wanted),
            *carry(minimum.i.p, jobs.p),
        ]
        return minimum

    def _report(self, m: Module, tag: int, minimum: Minimum) -> None:
        winner, asked, closed = self.winners[tag], self.asked.p, self.closed.p
        settled = Signal(init=1, name=f"settled{tag}")
        spent = Signal.like(winner.p.spent, name=f"spent{tag}")
        with m.If(self.asked.valid & ~asked.ends.any() & (asked.tag == tag)):
            m.d.sync += settled.eq(~asked.report)
        with m.If(self._is_ours(self.closed.valid, closed.slot) & (closed.tag == tag)):
            m.d.sync += [settled.eq(1), spent.eq(closed.spent)]
        with m.If(minimum.clear):
            m.d.sync += spent.eq(0)
        best = minimum.o.p
        m.d.comb += winner.valid.eq(settled)
        m.d.comb += fill(winner.p, found=minimum.o.valid, cost=best.cost, spent=spent)
        m.d.comb += winner.p.vector.eq(unranked(best.vector))

    def _label(self, m: Module, wins: Value) -> None:
        """The label of the last candidate to beat all others, or 0 if none has since a round was
        asked for."""
        label = Signal.like(self.costs.p.note.label)
        with m.If(self.asked.valid):
            m.d.sync += label.eq(0)
        with m.Elif(wins):
            m.d.sync += label.eq(self.costs.p.note.label)
        m.d.comb += [winner.p.label.eq(label) for winner in self.winners]

    def _keep_aside(self, m: Module) -> None:
        job = self.costs.p
        sums = job.cells if self._config.tiling.in_cells else job.sums.sad
        for name, kind in (("zero_sads", Kind.ZERO), ("textures", Kind.TEXTURE)):
            with m.If(self._is_ours(self.costs.valid, job.note.slot) & (job.kind == kind)):
                kept = register(m, sums, name)
            m.d.comb += self.leaders.p.aside[name].eq(kept)

    def _keep_variances(self, m: Module, wins: Value) -> None:
        """The variances of the block, of the cost winner, and the lowest."""
        jobs, leaders = self.variances, self.leaders.p
        with m.If(self._is_ours(jobs.valid, jobs.p.note.slot) & (jobs.p.kind == Kind.LOAD)):
            own = register(m, jobs.p.cost, "own_variance")
        with m.If(pulse(m, wins, "won", Latency.variance)):
            winners = register(m, jobs.p.cost, "winners_variance")
        m.d.comb += fill(leaders, own_variance=own, variance=winners)
        if self._config.metric == "variance":
            lowest = self._keep(m, "by_variance", layouts(self._config).varied, jobs)
            m.d.comb += leaders.by_variance.eq(lowest.o.p)
