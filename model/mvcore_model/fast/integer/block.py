"""A block's context: all that its search may know of it. The walker makes one for each search."""

from typing import NamedTuple

from mvcore_model.fast.coarse import Seed
from mvcore_model.fast.controls import Control
from mvcore_model.fast.order import Vector
from mvcore_model.host.jit import inline
from mvcore_model.structs import Array


class Shape(NamedTuple):
    """A rectangle, and how the SAD array covers it, as in `spec.parts.Part`."""

    w: int
    h: int
    rows: int
    per_group: int
    beats: int


class Limits(NamedTuple):
    """The legal vectors, inclusive, in quarter pixels."""

    left: int
    right: int
    top: int
    bottom: int
    radius: int  # of the widest ring of a pattern that is scored


# The vectors of the 3x3 blocks around one, row by row. Those that are done are of this frame, and
# the others, the block's own among them, of the frame before.
NeighbourRow = tuple[Vector, Vector, Vector]
Neighbours = tuple[NeighbourRow, NeighbourRow, NeighbourRow]
# Their final costs, in the same order.
Costs = tuple[int, int, int, int, int, int, int, int, int]
NO_COST = 1 << 40


class Hints(NamedTuple):
    """What a search can start from."""

    neighbours: Neighbours
    costs: Costs
    seeds: Array[Seed]
    predictor: Vector  # from which the vector cost counts
    given: Vector  # the controls' hint, within the limits; (0, 0) for none
    threshold: int  # the mode-select FSM's, for this position


class Block(NamedTuple):
    """A block, or a part of a tree block."""

    x: int  # in pixels
    y: int
    shape: Shape
    limits: Limits
    hints: Hints
    control: Array[Control]  # of one, since compiled code cannot return a record in a tuple


@inline
def legal(limits: Limits, x: int, y: int) -> bool:
    """A fractional vector is legal if the integer ones on both sides of it are."""
    return limits.left <= x <= limits.right and limits.top <= y <= limits.bottom
