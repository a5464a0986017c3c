"""HEVC's merge candidates and predictors, and what a vector costs by them."""

from typing import Any

from amaranth import C, Cat, Module, Mux, Value

from mvcore_model.config import QUARTER_BITS
from mvcore_model.spec import hevc
from mvcore_model.spec.coded import BIT
from mvcore_model.spec.merges import AMVP_BITS, MERGE_BITS
from mvcore_model.spec.shares import CELL
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fractional.quarter.predictor import Cell, Cells, Predictor
from mvcore_rtl.pipeline import delay, fill, look_up, register
from mvcore_rtl.rate import half_bits_of

_AROUND = [(x // CELL, y // CELL) for x, y in hevc.neighbours(0, 0, BLOCK, BLOCK)]


class Merges(Predictor):
    """A predictor that offers a block's merge candidates and AMVP's two vectors. Each neighbour
    keeps its place, with the bits of its index if it is listed."""

    def _predict(self, m: Module, cells: Cells) -> None:
        a1, b1, b0, a0, b2 = around = [cells[at] for at in _AROUND]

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


def _first_of(*cells: Cell) -> Value:
    vector: Any = 0
    for cell in reversed(cells):
        vector = Mux(cell.is_inter, cell.vector, vector)
    return vector


def rate_by_offers(m: Module, vector: Any, predicted: Any) -> tuple[Value, Value]:
    """After `Latency.rate` clocks: the cost of a vector's bits, and whether it merges."""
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
    return register(m, Mux(merges, by_merge, by_amvp), "rate"), register(m, merges, "is_merge")
