"""The quarter-pixel stage: squares of vectors around a few centres, and the tiling that wins.

A pass keeps a cost for each 8x8 cell, so each of its vectors is a candidate for every shape that it
covers. The gradients' centres need no half-pixel step before them.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.reference import cells, coded, decide, gradients, interpolator, window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.decide import Choice, Result
from mvcore_model.reference.fractional import satd
from mvcore_model.reference.selector import around, key_of, vector_cost
from mvcore_model.reference.walker import Part
from mvcore_model.spec.coded import BIT, SKIP_BONUS, SKIP_MARGIN
from mvcore_model.spec.quarter import SQUARE, passes_of
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.standards import standard_of

_OFFSETS = [(x / QUARTERS, y / QUARTERS) for x, y in SQUARE]


class Refiner:
    """Refines one block or part. `done` has the final vectors of the blocks before it, and `intra`
    is whether its controls say that it will be coded so."""

    def __init__(
        self,
        config: Config,
        settings: Settings,
        planes: tuple[Samples, Samples],
        done: cells.Cells,
        part: Part,
        intra: bool,
    ) -> None:
        self.config, self.settings, self.planes = config, settings, planes
        self.done, self.part, self.intra = done, part, intra
        self.weight = BIT if config.coded_cost else settings.lambda_
        self.prices = standard_of(config).prices
        self.skips: Sequence[Vector] = ()  # the vectors from other blocks, at which it may skip
        self.scored: dict[Box, set[Vector]] = {}  # for each piece
        self.work = 0  # differences computed

    @property
    def points(self) -> int:
        """The candidates between pixels."""
        return sum(any(side % 1 for side in one) for some in self.scored.values() for one in some)

    def refine(self, winners: Mapping[Box, Vector], mode: str) -> Choice:
        """The cheapest tiling, from the whole-pixel `winners` of the block and its best split."""
        block, self.skips = self.part.box, self._inherited()
        for box, winner in winners.items():
            self._score(box, gradients.centre(*self.planes, box, winner, self.part.limits))
        for vector in self.skips:
            self._score(block, vector)

        tilings = [self._best(block, mode)]
        for split in standard_of(self.config).splits if self.config.tiling.shared else ():
            boxes = [Box(block.x + x, block.y + y, w, h) for x, y, w, h in split.parts]
            charge = split.charge(self.weight, self.settings.split_cost)
            tilings.append(decide.joined([self._best(box, mode) for box in boxes], charge))
        return self._choose(tilings, mode)

    def _inherited(self) -> Sequence[Vector]:
        return [cells.skip_vector(self.done, self.part.box)] if self.config.coded_cost else []

    def _choose(self, tilings: list[Choice], mode: str) -> Choice:
        """The cheapest, unless no residual is worth sending at a vector that it may skip at."""
        best, block = decide.cheapest(tilings), self.part.box
        keys = [
            key_of(self._skip_cost(one), one) for one in self.skips if self.part.limits.allow(one)
        ]
        if keys and min(keys).cost <= best.cost + SKIP_MARGIN:
            return Choice(0, [self._result(block, min(keys).vector, mode)._replace(skip=True)])
        return best

    def _score(self, box: Box, centre: Vector) -> None:
        """It uses no budget, and nothing is eliminated."""
        legal = list(filter(self.part.limits.allow, around(centre, _OFFSETS)))
        self.scored.setdefault(box, set()).update(legal)
        self.work += len(legal) * box.w * box.h

    def _best(self, box: Box, mode: str) -> Choice:
        """Of the vectors that were scored all over a shape."""
        keys = []
        for piece, vectors in self.scored.items():
            for vector in vectors if _covers(piece, box) else ():
                keys.append(key_of(self._cost(box, vector) + self._rate(box, vector), vector))
        return Choice(min(keys).cost, [self._result(box, min(keys).vector, mode)])

    def _skip_cost(self, vector: Vector) -> int:
        difference = self._difference(self.part.box, vector)
        return coded.energy(difference, self.settings.qp, self.prices)

    def _rate(self, box: Box, vector: Vector) -> int:
        bonus = SKIP_BONUS * (box == self.part.box and vector in self.skips)
        return vector_cost(self.weight, vector, self._predictor(box)) - bonus

    def _predictor(self, box: Box) -> Vector:
        if passes_of(self.config).predicts:
            return cells.shape_predictor(self.done, box)
        return self.part.predictor

    def _cost(self, box: Box, vector: Vector) -> int:
        if self.config.coded_cost:
            return coded.cost(self._difference(box, vector), self.settings.qp, self.prices)
        return self._error(self._difference(box, vector))

    def _error(self, difference: Samples) -> int:
        return satd(difference) if self.config.satd else int(np.abs(difference).sum())

    def _result(self, box: Box, vector: Vector, mode: str) -> Result:
        config, block = self.config, window.read(self.planes[0], box)
        difference = self._difference(box, vector)
        sad = self._cost(box, vector) if config.sad_is_coded else self._error(difference)
        bias = self.settings.intra_bias
        intra = decide.is_intra(config.decision, block, block - difference, bias)
        return Result(box, vector, sad, mode, intra)

    def _difference(self, box: Box, vector: Vector) -> Samples:
        current, reference = self.planes
        theirs = interpolator.searched(standard_of(self.config), reference, box, vector)
        return window.read(current, box) - theirs


def _covers(piece: Box, box: Box) -> bool:
    across = piece.x <= box.x and box.x + box.w <= piece.x + piece.w
    return across and piece.y <= box.y and box.y + box.h <= piece.y + piece.h
