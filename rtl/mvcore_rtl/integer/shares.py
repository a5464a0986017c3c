"""Shared partitions: the winners of a block's parts, among the candidates of its one search."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.shares import SHARES, SPLITS, Share
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import delay, fill, flow, follow, halve, register, select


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
        charges = [self._charge(m, number) for number in range(len(SPLITS))]
        kind, cost = self._cheapest(m, costs, charges)

        slot = delay(m, slot, Latency.shares - 2, "chosen_slot")
        charge = select(m, kind, charges, split.charge.shape(), "charge")
        chosen = Signal.like(split, reset_less=True)
        m.d.sync += fill(chosen, kind=kind, cost=cost, charge=charge)
        for at, part in enumerate(chosen.parts):
            # A split of two parts leaves the last two places to the one of four.
            sources = [(one if at < len(one.parts) else SPLITS[-1]).parts[at] for one in SPLITS]
            bests = [halve(slot, winners[source]) for source in sources]
            m.d.sync += part.eq(select(m, kind, bests, shapes.best, f"part{at}"))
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

    def _charge(self, m: Module, number: int) -> Value:
        weight: Any = self.settings.lambda_ if self._config.rate_cost else 0
        charge: Any = SPLITS[number].charge(weight, self.settings.split_cost)
        return register(m, charge, f"charge{number}")

    def _cheapest(
        self, m: Module, costs: dict[Share, Value], charges: list[Value]
    ) -> tuple[Value, Value]:
        """After three clocks: the kind of the cheapest split, and its cost."""
        pairs = [[costs[part] for part in split.parts] for split in SPLITS]
        level, upright, upper = (
            register(m, parts[0] + parts[1] + charge, f"pair{at}")
            for at, (parts, charge) in enumerate(zip(pairs, charges, strict=True))
        )
        quarters = register(m, upper + register(m, pairs[2][2] + pairs[2][3], "pair3"), "quarters")
        is_upright = register(m, upright < level, "is_upright")
        halves = register(m, Mux(upright < level, upright, level), "halves")
        kind = register(m, Mux(quarters < halves, 2, is_upright), "kind")
        return kind, register(m, Mux(quarters < halves, quarters, halves), "lowest")
