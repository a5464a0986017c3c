"""The half-pixel stage: from a whole-pixel winner to the best half pixel around it."""

from collections.abc import Callable

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference.blocks import Samples, Vector
from mvcore_model.reference.fractional import satd
from mvcore_model.reference.selector import NO_WINNER, Key, Limits, around, key_of, vector_cost
from mvcore_model.spec.half import refinement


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
        """The winner in half pixels, around the `centre` of the integer stage. The square uses no
        budget, and nothing is eliminated."""
        if not self.config.fraction:
            return integer
        built = refinement(self.config)
        best = integer if built.carries else NO_WINNER
        square = around(centre, [(x / 2, y / 2) for x, y in built.offsets])
        for vector in filter(self.limits.allow, square):
            cost = self.measure(vector) + vector_cost(self.weight, vector, predictor)
            best = min(best, key_of(cost, vector))
            self.work += self.block.size
            if vector != centre:
                self.scored.add(vector)
        return best

    def measure(self, vector: Vector) -> int:
        difference = self.block - self.read(vector)
        return satd(difference) if self.config.satd else int(np.abs(difference).sum())
