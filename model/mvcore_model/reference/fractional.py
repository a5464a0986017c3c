"""The fractional stage: from a whole-pixel winner to the best half or quarter pixel near it."""

from collections.abc import Callable
from math import floor

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference.blocks import Samples, Vector
from mvcore_model.reference.selector import NO_WINNER, Key, Limits, around, key_of, vector_cost
from mvcore_model.spec.fractional import HADAMARD, refinement

_SIGNS = np.kron([[1, 1], [1, -1]], [[1, 1], [1, -1]])


def satd(difference: Samples) -> int:
    """Half the sum of the absolute Hadamard coefficients of each 4x4. It is nearer than the SAD to
    what the difference costs to code."""
    height, width = difference.shape
    squares = difference.reshape(height // HADAMARD, HADAMARD, width // HADAMARD, HADAMARD)
    return int(np.abs(_SIGNS @ squares.swapaxes(1, 2) @ _SIGNS).sum()) // 2


class Refiner:
    """Refines one block or part. `read` gives the samples of a candidate."""

    def __init__(
        self,
        config: Config,
        weight: int,
        block: Samples,
        read: Callable[[Vector], Samples],
        limits: Limits,
    ) -> None:
        self.config, self.weight = config, weight
        self.block, self.read, self.limits = block, read, limits
        self.scored: set[Vector] = set()  # the candidates between pixels
        self.work = 0  # differences computed

    def halve(self, integer: Key, centre: Vector, predictor: Vector) -> Key:
        """The winner in half pixels, around the `centre` of the integer stage."""
        if self.config.subpel == "none":
            return integer
        half = self.step(centre, 1 / 2, predictor)
        return min(integer, half) if refinement(self.config).carries else half

    def finish(self, half: Key, predictor: Vector) -> Key:
        """The final winner."""
        return self.step(half.vector, 1 / 4, predictor) if self.config.subpel == "quarter" else half

    def try_predictor(self, predictor: Vector) -> Key:
        """The best of a square of quarter pixels that has the predictor in it."""
        return self.step(Vector(*(floor(2 * part) / 2 for part in predictor)), 1 / 4, predictor)

    def step(self, centre: Vector, spacing: float, predictor: Vector) -> Key:
        """The best of a square. It uses no budget, and nothing is eliminated."""
        offsets = [(x * spacing, y * spacing) for x, y in refinement(self.config).offsets]
        best = NO_WINNER
        for vector in filter(self.limits.allow, around(centre, offsets)):
            cost = self.measure(vector) + vector_cost(self.weight, vector, predictor)
            best = min(best, key_of(cost, vector))
            self.work += self.block.size
            if vector.x % 1 or vector.y % 1:
                self.scored.add(vector)
        return best

    def measure(self, vector: Vector) -> int:
        difference = self.block - self.read(vector)
        return satd(difference) if self.config.satd else int(np.abs(difference).sum())
