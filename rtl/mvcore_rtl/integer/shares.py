"""Shared partitions: the winners of a block's parts, among the candidates of its one search."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.shares import SHARES, Share
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import delay, fill, flow, follow, halve, register, select
from mvcore_rtl.rate import lambda_of
from mvcore_rtl.split import cheapest_split, parts_of


class Shares(wiring.Component):
    """Follows the `costs` of each slot's jobs by three clocks, from its load on. An outcome gains
    the cheapest split of its slot in `Latency.shares` clocks. The next load's sums come later than
    that, so the slot is free at once."""

    def __init__(self, config: Config) -> None:
        self._config, shapes = config, layouts(config)
        super().__init__(
            {
                "settings": In(shapes.settings),
                "costs": In(flow(shapes.scored)),
                "i": In(flow(shapes.outcome)),
                "o": Out(flow(shapes.outcome)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, shapes, split = Module(), layouts(self._config), self.o.p.split
        job = follow(m, self.costs, "job", 2)
        rate = register(m, (self.costs.p.cost - self.costs.p.sums.sad)[: shapes.cost.width], "rate")
        winners = {part: self._keep(m, part, job, rate) for part in SHARES}

        late = follow(m, self.i, "outcome", Latency.shares)
        m.d.comb += [self.o.valid.eq(late.valid), self.o.p.eq(late.p)]
        slot = register(m, self.i.p.slot, "weighed_slot")
        costs = {
            part: register(m, halve(slot, [one.cost for one in bests]), f"cost{at}")
            for at, (part, bests) in enumerate(winners.items())
        }
        weight = lambda_of(m, self.settings, self.i.p, 1) if self._config.rate_cost else 0
        kind, cost, charges = cheapest_split(m, costs, weight, self.settings.split_cost)

        slot = delay(m, slot, Latency.shares - 2, "chosen_slot")
        if self._config.controls:  # by now they may be those of the next outcome
            waits = Latency.shares - 3
            charges = [delay(m, one, waits, f"charge{at}") for at, one in enumerate(charges)]
        charge = select(m, kind, charges, split.charge.shape(), "charge")
        chosen = Signal.like(split, reset_less=True)
        m.d.sync += fill(chosen, kind=kind, cost=cost, charge=charge)
        ours = {part: halve(slot, bests) for part, bests in winners.items()}
        m.d.sync += chosen.parts.eq(parts_of(m, kind, ours))
        m.d.comb += split.eq(chosen)
        return m

    def _keep(self, m: Module, part: Share, job: Any, rate: Value) -> Any:
        """A part's winner in each slot."""
        shapes, name = layouts(self._config), "at{}_{}_{}x{}".format(*part)
        sad = register(m, sum(self.costs.p.cells[cell] for cell in part.cells), f"{name}_sad")
        entry = Signal(shapes.best, name=f"{name}_entry")
        m.d.comb += fill(entry, vector=job.p.vector, cost=register(m, sad + rate, f"{name}_cost"))
        m.d.comb += entry.sums.sad.eq(register(m, sad, f"{name}_sad_q1"))
        bests = Signal(ArrayLayout(shapes.best, self._config.overlap), name=f"{name}_bests")
        for slot, best in enumerate(bests):
            m.submodules[f"{name}_slot{slot}"] = minimum = Minimum(shapes.best)
            ours = job.valid & (job.p.note.slot == slot)
            m.d.comb += [
                minimum.clear.eq(ours & (job.p.kind == Kind.LOAD)),
                minimum.i.valid.eq(ours & (job.p.kind == Kind.MATCH)),
                minimum.i.p.eq(entry),
                best.eq(minimum.o.p),
            ]
        return list(bests)
