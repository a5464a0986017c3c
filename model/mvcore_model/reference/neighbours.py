"""The neighbour store: the vector, the cost and the threshold that each block leaves to later ones.

A block overwrites its own entry when it is done. So the store gives this frame's vector for a
block that is done, and the last frame's for one that is not.
"""

from collections.abc import Mapping
from statistics import median

from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.search.table import MEDIAN, NEIGHBOURS


class Neighbours:
    """Holds a sequence's state. A missing vector is (0, 0)."""

    def __init__(self, first_threshold: int) -> None:
        self._first_threshold = first_threshold
        self._vectors: dict[tuple[int, int], Vector] = {}
        self._costs: dict[tuple[int, int], int] = {}
        self._thresholds: dict[Box, int] = {}

    def around(self, block: Box) -> dict[str, Vector]:
        """The vectors of a block's neighbours by name, such as `left`. Its own last is `same`."""
        return {name: self._vectors.get(at, ZERO) for name, at in _places(block).items()}

    def costs(self, block: Box) -> dict[str, int]:
        """The final whole-pixel costs of those of a block's neighbours that have one."""
        return {name: self._costs[at] for name, at in _places(block).items() if at in self._costs}

    def threshold(self, block: Box) -> int:
        """The adaptive search's threshold at a block's position."""
        return self._thresholds.get(block, self._first_threshold)

    def store(self, block: Box, vector: Vector, cost: int, threshold: int) -> None:
        self._costs[block.x, block.y] = cost
        self._vectors[block.x, block.y] = vector
        self._thresholds[block] = threshold


def _places(block: Box) -> dict[str, tuple[int, int]]:
    return {
        name: (block.x + right * block.w, block.y + down * block.h)
        for name, (right, down) in NEIGHBOURS.items()
    }


def predictor(neighbours: Mapping[str, Vector]) -> Vector:
    """Along each axis, the median of the left, top and top-right vectors."""
    three = [neighbours[name] for name in MEDIAN]
    return Vector(median(vector.x for vector in three), median(vector.y for vector in three))
