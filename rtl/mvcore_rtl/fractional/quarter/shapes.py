"""From the costs of the cells to the best vector of each shape."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from mvcore_model.config import QUARTER_BITS, Config
from mvcore_model.spec.coded import BIT, SKIP_BONUS
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.quarter import HALVES
from mvcore_model.spec.shares import CELLS, SHARES, SPLITS, Share
from mvcore_rtl.fractional.quarter.layouts import own_layouts
from mvcore_rtl.fractional.quarter.merges import rate_by_offers
from mvcore_rtl.layouts import layouts
from mvcore_rtl.minimum import Minimum
from mvcore_rtl.pipeline import delay, fill, flow, follow, halve, look_up, register
from mvcore_rtl.rate import rate_of

# A candidate's cells come in turn. With each, one half is weighed: it and the cell named here.
_PARTNERS = (1, 3, 0, 2)
_HALVES = [
    next(half for half in HALVES if set(half.cells) == {cell, partner})
    for cell, partner in enumerate(_PARTNERS)
]


def cost_layout(config: Config) -> StructLayout:
    """One cell at one vector."""
    own = own_layouts(config)
    return StructLayout(
        {
            "vector": layouts(config).fine.vector,
            "sums": own.sums,
            "energy": own.line["energy"].shape,
        }
        | {"cell": own.address["cell"].shape, "legal": 1, "is_skip": 1}
        | {"of_parts": 1, "kind": range(len(SPLITS))}  # its pass, and the split that they are of
    )


def weight_of(config: Config, settings: Any, own: Value) -> Any:
    """Of a bit, against the measure. With controls, a block has its `own` λ."""
    if config.coded_cost or not config.rate_cost:
        return BIT * config.coded_cost
    return own if config.controls else settings.lambda_


class Shapes(wiring.Component):
    """Takes a cost on every clock, and has `weighed` it with its rate `Latency.rate` + 1 clocks
    later. A clock after that it counts in the `whole` block's winner, in the `parts`' and in what
    was found `at_skip`. They all start again with `clear`.

    `predicted` and `weight` hold for the block.
    """

    def __init__(self, config: Config) -> None:
        self._config, own, best = config, own_layouts(config), layouts(config).fine.best
        energy = own.line["energy"].width + 2 * config.tiling.shared * config.coded_cost
        at_skip = StructLayout({"best": best, "legal": 1, "energy": energy})
        super().__init__(
            {
                "settings": In(layouts(config).settings),
                "predicted": In(own.predicted),
                "weight": In(layouts(config).weight),
                "clear": In(1),
                "i": In(flow(cost_layout(config))),
                "weighed": Out(flow(best)),
                "whole": Out(best),
                "parts": Out(ArrayLayout(best, len(SHARES) * config.tiling.shared)),
                "at_skip": Out(at_skip),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, config = Module(), self._config
        # Each cost, at each of its ages while the rate is worked out.
        ages = [self.i]
        for age in range(Latency.rate):
            ages.append(follow(m, ages[-1], f"cost_q{age + 1}"))
        due = ages[-1]
        if config.merges:
            rate = rate_by_offers(m, self.i.p.vector, self.predicted)
        else:
            rate = self._rate(m, self.predicted.whole, "block_")
        sizes = [register(m, abs(ages[-2].p.vector[axis]), f"size_{axis}") for axis in "xy"]
        ranked = Signal(self.whole.vector.shape(), reset_less=True)
        m.d.sync += fill(ranked, x=due.p.vector.x, y=due.p.vector.y, distance=sum(sizes))
        late = follow(m, due, "weighed")
        legal, sums = late.valid & late.p.legal, _fields(due.p.sums)
        cell = self._entry(m, ranked, sums, rate, "cell")
        m.d.comb += [self.weighed.valid.eq(legal), self.weighed.p.eq(cell)]

        covers = legal
        if config.tiling.shared:
            sums = self._weigh_parts(m, ages, ranked, cell, late, rate)
            covers = legal & late.p.cell.all() & ~late.p.of_parts
        if config.coded_cost and not config.merges:
            rate = rate - Mux(due.p.is_skip, SKIP_BONUS, 0)
        whole = self._entry(m, ranked, sums, rate, "block")
        m.d.comb += self.whole.eq(self._keep(m, "whole", whole, covers))
        if config.merges:
            self._keep_best_skip(m, due, rate, whole, covers & late.p.is_skip)
        elif config.coded_cost:
            found = Signal.like(self.at_skip, reset_less=True, name="found_at_skip")
            m.d.comb += self.at_skip.eq(found)
            with m.If(self.clear):
                m.d.sync += found.energy.eq(0)
            with m.Elif(late.valid & late.p.is_skip):
                m.d.sync += fill(
                    found, best=whole, legal=legal, energy=found.energy + late.p.energy
                )
        return m

    def _keep_best_skip(self, m: Module, due: Any, rate: Value, whole: Any, valid: Value) -> None:
        """HEVC has two vectors to skip at. Each one's energy counts with its rate."""
        energy = Signal.like(self.at_skip.energy, reset_less=True, name="skip_energy")
        m.d.sync += energy.eq(Mux(due.p.cell.any(), energy, rate) + due.p.energy)
        m.submodules.skip = best = Minimum(
            StructLayout({**whole.shape().members, "cost": len(energy)})
        )
        m.d.comb += [best.clear.eq(self.clear), best.i.valid.eq(valid)]
        m.d.comb += fill(best.i.p, vector=whole.vector, sums=whole.sums, cost=energy)
        m.d.comb += fill(self.at_skip, legal=best.o.valid, energy=best.o.p.cost)
        m.d.comb += fill(self.at_skip.best, vector=best.o.p.vector, sums=best.o.p.sums)

    def _weigh_parts(
        self, m: Module, ages: list[Any], ranked: Any, cell: Any, late: Any, rate: Any
    ) -> Any:
        """Keep the winners of the halves and the quarters. Gives the whole block's sums, which are
        right with a candidate's last cell."""
        age, costs = Latency.rate - 3, [one.p for one in ages]
        # A partner that comes later in its turn is younger.
        partners = [costs[age + own - other].sums for own, other in enumerate(_PARTNERS)]
        partner = register(m, partners[0].shape()(halve(costs[age].cell, partners)), "partner")
        half = _added(m, _fields(costs[age + 1].sums), _fields(partner), "half")
        upper = {name: delay(m, one, CELLS - 1, f"upper_{name}") for name, one in half.items()}
        whole = _added(m, half, upper, "block")

        if not self._config.merges:  # H.264 predicts each half on its own
            order = [self.predicted.halves[list(HALVES).index(one)] for one in _HALVES]
            rate = self._rate(m, self.predicted.whole.shape()(halve(self.i.p.cell, order)), "part_")
        sums = {name: register(m, one, f"half_{name}_q1") for name, one in half.items()}
        entry = self._entry(m, ranked, sums, rate, "half")

        def is_within(kind: int, shape: Share) -> bool:
            return any(set(shape.cells) <= set(part.cells) for part in SPLITS[kind].parts)

        legal = late.valid & late.p.legal
        for shape, winner in zip(SHARES, self.parts, strict=True):
            name = "at{}_{}_{}x{}".format(*shape)
            if shape in HALVES:
                table = [is_within(kind, shape) for kind in range(len(SPLITS))]
                alike = ~late.p.of_parts | look_up(m, late.p.kind, table, 1, f"{name}_is_a_part")
                best = self._keep(
                    m, name, entry, legal & alike & (late.p.cell == _HALVES.index(shape))
                )
            else:
                best = self._keep(m, name, cell, legal & (late.p.cell == shape.cells[0]))
            m.d.comb += winner.eq(best)
        return whole

    def _rate(self, m: Module, predictor: Any, of: str) -> Any:
        if not self._config.rate_cost:
            return 0
        weight = weight_of(self._config, self.settings, self.weight)
        return rate_of(m, self.i.p.vector, predictor, QUARTER_BITS, weight, of)

    def _entry(self, m: Module, ranked: Any, sums: dict[str, Value], rate: Any, name: str) -> Any:
        """A clock after its sums and its rate."""
        entry = Signal.like(self.whole, name=f"{name}_entry")
        measure = sums["coded" if len(sums["coded"]) else "sad"]
        m.d.comb += fill(entry, vector=ranked, cost=register(m, measure + rate, f"{name}_cost"))
        for field in entry.sums.shape().members:
            m.d.comb += entry.sums[field].eq(register(m, sums[field], f"{name}_entry_{field}"))
        return entry

    def _keep(self, m: Module, name: str, entry: Any, valid: Value) -> Any:
        m.submodules[name] = minimum = Minimum(entry.shape())
        m.d.comb += [minimum.clear.eq(self.clear), minimum.i.valid.eq(valid), minimum.i.p.eq(entry)]
        return minimum.o.p


def _fields(sums: Any) -> dict[str, Value]:
    return {name: sums[name] for name in sums.shape().members}


def _added(m: Module, a: dict[str, Value], b: dict[str, Value], name: str) -> dict[str, Value]:
    """After a clock. A field that is not built stays without bits."""
    return {
        field: register(m, one + b[field], f"{name}_{field}") if len(one) else one
        for field, one in a.items()
    }
