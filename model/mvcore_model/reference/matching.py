"""One block or part, through the integer, fractional and decide stages."""

from collections.abc import Callable
from functools import partial

from mvcore_model.config import Config
from mvcore_model.reference import decide, interpolator, window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.decide import Choice, Result
from mvcore_model.reference.half import Refiner
from mvcore_model.reference.selector import Key, Selector
from mvcore_model.reference.shares import best_split
from mvcore_model.reference.walker import Part, Searched
from mvcore_model.search.plan import CUT
from mvcore_model.spec.settings import Settings


class Matcher:
    """Serves one pair of frames."""

    def __init__(
        self, config: Config, settings: Settings, current: Samples, reference: Samples
    ) -> None:
        self.config, self.settings = config, settings
        self.current, self.reference = current, reference

    def match(self, search: Callable[[Selector, int], str], part: Part) -> Searched:
        """`search` asks a selector for its rounds, within a radius, and gives its mode."""
        config, whole = self.config, self._refiner(part, part.box)
        selector = Selector(
            config, self.settings, whole.block, whole.read, part.limits, part.predictor
        )
        mode = search(selector, part.radius)
        mode = CUT if selector.cut_short else mode

        tilings, refiners = [], [whole]
        if config.tiling.shared:
            split, more = self._split(part, selector, mode)
            tilings, refiners = [split], refiners + more
        tiling = decide.cheapest([self._whole(part, selector, whole, mode), *tilings])

        points = len(selector.scored) + sum(len(one.scored) for one in refiners)
        work = selector.work + sum(one.work for one in refiners)
        return Searched(tiling, selector.best.vector, selector.scaled(selector.best), points, work)

    def _whole(self, part: Part, selector: Selector, refiner: Refiner, mode: str) -> Choice:
        config, settings, block, read = self.config, self.settings, refiner.block, refiner.read

        def choice(winner: Key) -> Vector:
            if config.metric == "sad":
                return winner.vector
            scored = selector.scored | refiner.scored
            variances = {vector: decide.variance(block - read(vector)) for vector in scored}
            return decide.variance_vector(variances, winner.vector, settings.spread_threshold)

        winner = refiner.halve(selector.best, choice(selector.best), part.predictor)
        vector = choice(winner)
        intra = decide.is_intra(config.decision, block, read(vector), settings.intra_bias)
        return Choice(winner.cost, [Result(part.box, vector, refiner.measure(vector), mode, intra)])

    def _split(self, part: Part, selector: Selector, mode: str) -> tuple[Choice, list[Refiner]]:
        """The block's best shared split, with its parts refined in turn."""
        differences = {vector: selector.block - selector.read(vector) for vector in selector.scored}
        split = best_split(self.settings, differences, part.predictor)
        pieces, refiners = [], []
        for (x, y, w, h), integer in split.winners.items():
            box = Box(part.box.x + x, part.box.y + y, w, h)
            refiners.append(refiner := self._refiner(part, box))
            winner = refiner.halve(integer, integer.vector, part.predictor)
            result = Result(box, winner.vector, refiner.measure(winner.vector), mode)
            pieces.append(Choice(winner.cost, [result]))
        return decide.joined(pieces, split.charge), refiners

    def _refiner(self, part: Part, box: Box) -> Refiner:
        block = window.read(self.current, box)
        read = partial(interpolator.candidate, self.reference, box)
        return Refiner(self.config, self.settings.lambda_, block, read, part.limits)
