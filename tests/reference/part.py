"""One block or part: its candidates' costs, the one order, and what follows a search."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reference.searches import SQUARE, around, times


class Spent(Exception):
    """A round did not fit the budget."""


def spread(values):
    return int((values**2).sum() - values.sum() ** 2 // 256)


def code_bits(value):
    """The length of a signed Exp-Golomb code."""
    number = 2 * value - 1 if value > 0 else -2 * value
    return 2 * (number + 1).bit_length() - 1


def order(cost, vector):
    return cost, abs(vector[0]) + abs(vector[1]), vector[1], vector[0]


@dataclass
class Part:
    """Vectors are in pixels. `radius` narrows the search around the predictor."""

    config: Any
    settings: Any
    pictures: Any
    box: tuple  # x, y, w, h
    predictor: tuple
    neighbour: Any
    threshold: int = 0
    radius: int = 1000
    scored: dict = field(default_factory=dict)  # the SAD of each
    counted: int = 0

    @property
    def reach(self):
        return self.config.range

    def legal(self, vector):
        (x, y, w, h), (mvx, mvy), (width, height) = self.box, vector, self.pictures.size
        inside = 0 <= x + mvx <= width - w and 0 <= y + mvy <= height - h
        near = max(abs(mvx - self.predictor[0]), abs(mvy - self.predictor[1])) <= self.radius
        in_range = max(abs(mvx), abs(mvy)) <= self.reach
        return in_range and near and (inside or self.config.border == "edge")

    def score(self, vectors, counts=True):
        """Play one round, and give its legal candidates."""
        legal = sorted(filter(self.legal, set(vectors)), key=lambda vector: vector[::-1])
        for vector in legal:
            self.counted += counts
            if counts and self.config.budgeted and self.counted > self.settings.budget:
                raise Spent
            self.scored[vector] = int(np.abs(self.difference(vector)).sum())
        return legal

    def difference(self, vector):
        return self.pictures.difference(self.box, vector)

    def cost(self, vector):
        quarters = (int(4 * (a - b)) for a, b in zip(vector, self.predictor, strict=True))
        return self.scored[vector] + self.settings.lambda_ * sum(map(code_bits, quarters))

    def level(self, vector):
        return self.cost(vector) >> (3 if self.config.domain == "wavelet" else 0)

    def key(self, vector):
        return order(self.cost(vector), vector)

    def run(self, search):
        try:
            self.mode = search(self) or self.config.plan.modes[0]
        except Spent:
            self.mode = "budget"
        self.whole = min(self.scored, key=self.key)
        if self.config.subpel == "half":
            self.score(around(self._choice(), times(SQUARE, 0.5)), counts=False)
        self.vector = self._choice()
        return self

    def _choice(self):
        if self.config.metric == "variance":
            lowest, _, y, x = min(order(spread(self.difference(at)), at) for at in self.scored)
            if lowest <= self.settings.spread_threshold:
                return x, y
        return min(self.scored, key=self.key)

    def intra(self):
        if self.config.decision == "none":
            return False
        difference = self.difference(self.vector)
        error = (difference**2).sum() if self.config.decision == "tm5" else spread(difference)
        own = spread(self.pictures.block(self.box))
        return bool(error + self.settings.intra_bias > own and error >= 9 * 256)

    def row(self):
        return *self.box, *self.vector, self.scored[self.vector], self.mode, self.intra()
