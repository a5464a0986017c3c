"""HEVC's merge candidates and predictors, and what a vector costs by them."""

from typing import Any

from amaranth import C, Cat, Module, Mux, Value

from mvcore_model.config import QUARTER_BITS
from mvcore_model.spec import hevc
from mvcore_model.spec.coded import BIT
from mvcore_model.spec.merges import AMVP_BITS, LARGE_COST, MERGE_BITS, SURCHARGE_BITS
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK, SMALLEST_UNIT
from mvcore_rtl.fractional.quarter.predictor import Cell, Cells, Predictor
from mvcore_rtl.pipeline import delay, fill, last_step, look_up, register
from mvcore_rtl.rate import half_bits_of

_AROUND = [(x // CELL, y // CELL) for x, y in hevc.neighbours(0, 0, BLOCK, BLOCK)]


class Merges(Predictor):
    """A predictor that offers a block's merge candidates, AMVP's two vectors, and the two centres
    of its late passes. Each neighbour keeps its place, with the bits of its index if it is listed.
    """

    def _predict(self, m: Module, cells: Cells) -> None:
        a1, b1, b0, a0, b2 = around = self._around(m, cells)

        def is_new(one: Cell, name: str, *others: Cell) -> Value:
            repeats = Cat(other.is_inter & (other.vector == one.vector) for other in others)
            return register(m, one.is_inter & ~repeats.any(), f"{name}_is_new")

        listed = [is_new(a1, "a1"), is_new(b1, "b1", a1), is_new(b0, "b0", b1)]
        listed += [is_new(a0, "a0", a1)]
        listed += [is_new(b2, "b2", a1, b1) & ~Cat(listed).all(), C(1)]
        for at, vector in enumerate([*(one.vector for one in around), 0]):
            offer, indices = self.o.p.offers[at], map(int.bit_count, range(1 << at))
            table = [MERGE_BITS[min(index, len(MERGE_BITS) - 1)] for index in indices]
            bits = look_up(m, Cat(listed[:at]), table, offer.bits.shape(), f"bits{at}")
            m.d.comb += fill(offer, vector=vector, listed=listed[at], bits=bits)

        # A predictor that is missing, or repeats the other, is (0, 0). Their order costs nothing.
        left = register(m, _first_of(a0, a1), "left_predictor")
        above = register(m, _first_of(b0, b1, b2), "above_predictor")
        second = register(m, Mux(left == above, 0, above), "second_predictor")
        m.d.comb += self.o.p.predictors.as_value().eq(Cat(left, second))
        self._centres(m, around, listed)

    def _around(self, m: Module, cells: Cells) -> list[Cell]:
        """A clock later, those of as much of the block as lies within the picture."""
        narrow, low = crossings(m, self.settings, self.i.p)
        a1, b1, b0, a0, b2 = (cells[at] for at in _AROUND)
        a1 = a1._replace(vector=Mux(low, cells[-1, 0].vector, a1.vector))
        b1 = b1._replace(vector=Mux(narrow, cells[0, -1].vector, b1.vector))
        shape = self.o.p.skip.shape()
        return [
            one._replace(vector=register(m, shape(one.vector), f"neighbour{at}"))
            for at, one in enumerate((a1, b1, b0, a0, b2))
        ]

    def _centres(self, m: Module, around: list[Cell], listed: list[Value]) -> None:
        """The first candidate, and the first that lies outside its square, or else (0, 0)."""
        first = register(m, self.o.p.skip.shape()(_first_of(*around)), "first")
        apart = []
        for at, one in list(enumerate(around))[1:]:
            gaps = [register(m, one.vector[xy] - first[xy], f"gap{at}_{xy}") for xy in "xy"]
            is_near = Cat(gap.matches(-1, 0, 1) for gap in gaps).all()
            apart.append(one._replace(is_inter=register(m, listed[at] & ~is_near, f"apart{at}")))
        m.d.comb += fill(self.o.p, skip=first, other=register(m, _first_of(*apart), "other"))


def crossings(m: Module, settings: Any, position: Any) -> tuple[Value, Value]:
    """After a clock, whether a block crosses the right edge of the picture, and the bottom one."""
    right, bottom = (
        register(m, position.edges[edge] & ~last_step(side, SMALLEST_UNIT)[0], f"crosses_{edge}")
        for edge, side in (("right", settings.width), ("bottom", settings.height))
    )
    return right, bottom


def surcharged(m: Module, cost: Value) -> Value:
    """After two clocks."""
    excess = cost - LARGE_COST
    surcharge = register(m, Mux(excess[-1], 0, excess[SURCHARGE_BITS:-1]), "surcharge")
    return register(m, (cost + surcharge)[: len(cost)], "surcharged")


def _first_of(*cells: Cell) -> Value:
    vector: Any = 0
    for cell in reversed(cells):
        vector = Mux(cell.is_inter, cell.vector, vector)
    return vector


def rate_by_offers(m: Module, vector: Any, predicted: Any) -> Value:
    """The cost of a vector's bits, after `Latency.rate` clocks."""
    bits: Any = 0
    equal = Cat(one.listed & (one.vector == vector) for one in predicted.offers)
    equal = register(m, equal, "equals_offer")
    for at in reversed(range(len(equal))):
        bits = Mux(equal[at], predicted.offers[at].bits, bits)
    bits, merges = delay(m, bits, 4, "merge_bits"), delay(m, equal.any(), 4, "merges")

    first, second = (
        half_bits_of(m, vector, one, QUARTER_BITS, f"amvp{at}_")
        for at, one in enumerate(predicted.predictors)
    )
    nearer = register(m, Mux(second < first, second, first), "nearer_half_bits")
    costs = [BIT * (AMVP_BITS + 2 * half) for half in range(1 << len(nearer))]
    by_amvp = look_up(m, nearer, costs, range(max(costs) + 1), "by_amvp")
    costs = [BIT * count for count in range(1 << len(bits))]
    by_merge = look_up(m, bits, costs, range(max(costs) + 1), "by_merge")
    return register(m, Mux(merges, by_merge, by_amvp), "rate")
