"""The selector: a round of candidates in, its winner out.

A search only ever asks "which of these is best?". All else is here: which candidates are legal,
the budget, the cost of coding a vector, and elimination. So each works under every search.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from mvcore_model.config import QUARTERS, Config
from mvcore_model.reference import elimination, sad_array
from mvcore_model.reference.blocks import ZERO, Box, Samples, Vector
from mvcore_model.spec.settings import Settings


class Key(NamedTuple):
    """The one order that decides every comparison: the lowest key wins.

    No two vectors tie, so a winner never depends on which was scored first.
    """

    cost: int
    length: float
    y: float
    x: float

    @property
    def vector(self) -> Vector:
        return Vector(self.x, self.y)


def key_of(cost: int, vector: Vector) -> Key:
    return Key(cost, abs(vector.x) + abs(vector.y), vector.y, vector.x)


# The winner while nothing has been scored. It loses to any candidate.
NO_WINNER = key_of(sys.maxsize, ZERO)


class Limits(NamedTuple):
    """The legal vectors of a block, which form a rectangle."""

    left: float
    right: float
    top: float
    bottom: float

    def allow(self, vector: Vector) -> bool:
        return self.left <= vector.x <= self.right and self.top <= vector.y <= self.bottom

    def within(self, other: "Limits") -> "Limits":
        """The vectors that both allow."""
        left, right = max(self.left, other.left), min(self.right, other.right)
        return Limits(left, right, max(self.top, other.top), min(self.bottom, other.bottom))


def square(centre: Vector, radius: int) -> Limits:
    return Limits(centre.x - radius, centre.x + radius, centre.y - radius, centre.y + radius)


def limits_of(config: Config, size: tuple[int, int], box: Box) -> Limits:
    """The range, and with the inside border the frame of this size, rounded up to whole blocks."""
    in_range = Limits(-config.range, config.range, -config.range_y, config.range_y)
    if config.border == "edge":
        return in_range
    width, height = config.tiling.covered(size)
    return in_range.within(Limits(-box.x, width - box.w - box.x, -box.y, height - box.h - box.y))


def vector_cost(weight: int, vector: Vector, predictor: Vector) -> int:
    """λ times the bits that an encoder spends on a vector: its distance from the predictor."""
    across, down = (int(QUARTERS * (a - b)) for a, b in zip(vector, predictor, strict=True))
    return weight * (code_bits(across) + code_bits(down))


def code_bits(value: int) -> int:
    """The length of a signed Exp-Golomb code."""
    return 2 * abs(value).bit_length() + 1


class Selector:
    """Plays the rounds of one block or part. `read` gives the samples of a candidate.

    Each *tag* keeps the best of all that was scored under it, so a step's centre is never scored
    again. Most searches need only tag 0.
    """

    def __init__(
        self,
        config: Config,
        settings: Settings,
        block: Samples,
        read: Callable[[Vector], Samples],
        limits: Limits,
        predictor: Vector = ZERO,
    ) -> None:
        self.config, self.settings = config, settings
        self.block, self.read = block, read
        self.limits, self.predictor = limits, predictor
        self.winners: defaultdict[int, Key] = defaultdict(lambda: NO_WINNER)  # by tag
        self.scored: set[Vector] = set()
        self.budget = settings.budget  # what is left of it
        self.cut_short = False  # whether the budget has turned a candidate away
        self.work = 0  # differences computed

    def play(self, centre: Vector, pattern: Iterable[tuple[float, float]], tag: int = 0) -> Key:
        """Score a pattern of offsets around a centre, and give the tag's winner."""
        candidates = [vector for vector in around(centre, pattern) if self._admit(vector)]
        score = self._complete if self.config.eliminate == "none" else self._eliminate
        self.winners[tag] = score(candidates, self.winners[tag])
        return self.winners[tag]

    def step(self, pattern: Iterable[tuple[float, float]], tag: int = 0) -> Key:
        """Score a pattern around the tag's winner."""
        return self.play(self.winners[tag].vector, pattern, tag)

    @property
    def best(self) -> Key:
        """The winner over all tags."""
        return min(self.winners.values(), default=NO_WINNER)

    def scaled(self, key: Key) -> int:
        """A cost as thresholds see it: wavelet costs are scaled down to the size of pixel costs."""
        return key.cost >> self.config.threshold_shift

    def _admit(self, vector: Vector) -> bool:
        """Whether a candidate reaches the array. An illegal one is skipped, never clamped."""
        if not self.limits.allow(vector):
            return False
        if vector in self.scored and self.config.plan.skips_repeats:
            return False
        if self.config.budgeted:
            if self.budget == 0:
                self.cut_short = True
                return False
            self.budget -= 1
        self.scored.add(vector)
        return True

    def _complete(self, candidates: list[Vector], best: Key) -> Key:
        for vector in candidates:
            sad = sad_array.sad(self.block, self.read(vector), self.config.lanes)
            best = min(best, self._key(sad, vector))
            self.work += self.block.size
        return best

    def _eliminate(self, candidates: list[Vector], best: Key) -> Key:
        lanes, by_sums = self.config.lanes, self.config.eliminate == "sums"
        keys = []
        for vector in candidates:
            sads = elimination.partial_sads(self.block, self.read(vector), lanes, by_sums)
            keys.append([self._key(sad, vector) for sad in sads])
        stage_work = elimination.work_of_stages(self.block, lanes, by_sums)
        best, work = elimination.eliminate(keys, stage_work, best)
        self.work += work
        return best

    def _key(self, sad: int, vector: Vector) -> Key:
        return key_of(sad + vector_cost(self.settings.lambda_, vector, self.predictor), vector)


def around(centre: Vector, pattern: Iterable[tuple[float, float]]) -> list[Vector]:
    return [Vector(centre.x + x, centre.y + y) for x, y in pattern]
