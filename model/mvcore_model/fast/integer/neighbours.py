"""The neighbour store: each block's vector, cost and threshold, overwritten batch by batch."""

from copy import copy
from typing import NamedTuple

from mvcore_model.fast.integer.block import NO_COST, Costs, NeighbourRow, Neighbours
from mvcore_model.fast.order import Vector, cost_of, median_of, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.host.jit import inline, inner
from mvcore_model.structs import Array, Struct


class Entry(Struct):
    x: int
    y: int
    cost: int
    threshold: int


class Store(NamedTuple):
    """The blocks row by row, inside a border whose vectors stay (0, 0)."""

    entries: Array[Entry]
    stride: int

    def copy(self) -> "Store":
        return self._replace(entries=copy(self.entries))


def new_store(columns: int, rows: int, threshold: int) -> Store:
    entries = Entry.zeros((columns + 2) * (rows + 2))
    entries["cost"][:], entries["threshold"][:] = NO_COST, threshold
    return Store(entries, columns + 2)


@inner
def recall(store: Store, column: int, row: int) -> tuple[Neighbours, Costs, int]:
    """The vectors and costs around a block, and its threshold."""
    at, down = _index(store, column, row), store.stride
    around = _three(store, at - down), _three(store, at), _three(store, at + down)
    costs = _costs(store, at - down) + _costs(store, at) + _costs(store, at + down)
    return around, costs, store.entries[at].threshold


@inline
def remember(store: Store, column: int, row: int, outcome: Outcome) -> None:
    entry = store.entries[_index(store, column, row)]
    (entry.x, entry.y), entry.threshold = vector_of(outcome.integer), outcome.threshold
    entry.cost = cost_of(outcome.integer)


@inline
def median(neighbours: Neighbours) -> Vector:
    """For each axis, the middle one of the left, top and top-right vectors."""
    (_, b, c), (a, _, _), _ = neighbours
    return median_of(a, b, c)


@inline
def _index(store: Store, column: int, row: int) -> int:
    return (row + 1) * store.stride + column + 1


@inline
def _three(store: Store, middle: int) -> NeighbourRow:
    a, b, c = store.entries[middle - 1], store.entries[middle], store.entries[middle + 1]
    return (a.x, a.y), (b.x, b.y), (c.x, c.y)


@inline
def _costs(store: Store, middle: int) -> tuple[int, int, int]:
    entries = store.entries
    return entries[middle - 1].cost, entries[middle].cost, entries[middle + 1].cost
