"""One block or part, through the integer, fractional and decide stages."""

from collections import ChainMap
from collections.abc import Callable
from functools import partial

from mvcore_model.config import Config
from mvcore_model.reference import decide, interpolator, window
from mvcore_model.reference.blocks import Box, Samples, Vector
from mvcore_model.reference.cells import Cells, cells_of, h264_predictor
from mvcore_model.reference.decide import Choice, Result
from mvcore_model.reference.fractional import Refiner
from mvcore_model.reference.selector import Key, Selector
from mvcore_model.reference.shares import best_split
from mvcore_model.reference.walker import Part, Searched
from mvcore_model.search.plan import CUT
from mvcore_model.spec.fractional import refinement
from mvcore_model.spec.settings import Settings


class Matcher:
    """Serves one pair of frames."""

    def __init__(
        self, config: Config, settings: Settings, current: Samples, reference: Samples
    ) -> None:
        self.config, self.settings = config, settings
        self.current, self.reference = current, reference
        self.cells: Cells = {}  # the final vectors so far

    def match(self, search: Callable[[Selector, int], str], part: Part) -> Searched:
        """`search` asks a selector for its rounds, within a radius, and gives its mode."""
        config, whole = self.config, self._refiner(part, part.box)
        selector = Selector(
            config, self.settings, whole.block, whole.read, part.limits, part.predictor
        )
        mode = search(selector, part.radius)
        mode = CUT if selector.cut_short else mode

        tilings, refiners, lent = [], [whole], selector.best
        if config.tiling.shared:
            split, more, lent = self._split(part, selector, mode)
            tilings, refiners = [split], refiners + more
        tiling = decide.cheapest([self._whole(part, selector, whole, lent, mode), *tilings])
        for result in tiling.parts if refinement(config).predicts else ():
            self.cells |= cells_of(result.box, result.vector)

        points = len(selector.scored) + sum(len(one.scored) for one in refiners)
        work = selector.work + sum(one.work for one in refiners)
        return Searched(tiling, selector.best.vector, selector.scaled(selector.best), points, work)

    def _whole(
        self, part: Part, selector: Selector, refiner: Refiner, lent: Key, mode: str
    ) -> Choice:
        config, settings, block, read = self.config, self.settings, refiner.block, refiner.read

        def choice(winner: Key) -> Vector:
            if config.metric == "sad":
                return winner.vector
            scored = selector.scored | refiner.scored
            variances = {vector: decide.variance(block - read(vector)) for vector in scored}
            return decide.variance_vector(variances, winner.vector, settings.spread_threshold)

        predictor = self._predictor(part, part.box, {})
        half, integer = lent, selector.best
        if not refinement(config).borrows:
            half = refiner.halve(integer, choice(integer), part.predictor)
        winner = refiner.finish(half, predictor)
        if refinement(config).predicts:
            winner = min(winner, refiner.try_predictor(predictor))
        vector = choice(winner)
        intra = decide.is_intra(config.decision, block, read(vector), settings.intra_bias)
        return Choice(winner.cost, [Result(part.box, vector, refiner.measure(vector), mode, intra)])

    def _split(
        self, part: Part, selector: Selector, mode: str
    ) -> tuple[Choice, list[Refiner], Key]:
        """The block's best shared split, with its parts refined in turn. The first of them that has
        the block's own whole-pixel vector can lend the block its half pixel."""
        differences = {vector: selector.block - selector.read(vector) for vector in selector.scored}
        split = best_split(self.settings, differences, part.predictor)
        pieces, refiners, lenders = [], [], []
        own: Cells = {}  # of the earlier parts
        for (x, y, w, h), integer in split.winners.items():
            box = Box(part.box.x + x, part.box.y + y, w, h)
            refiners.append(refiner := self._refiner(part, box))
            half = refiner.halve(integer, integer.vector, part.predictor)
            lenders += [half] * (integer.vector == selector.best.vector)
            winner = refiner.finish(half, self._predictor(part, box, own))
            own |= cells_of(box, winner.vector)
            result = Result(box, winner.vector, refiner.measure(winner.vector), mode)
            pieces.append(Choice(winner.cost, [result]))
        return decide.joined(pieces, split.charge), refiners, next(iter(lenders), selector.best)

    def _predictor(self, part: Part, box: Box, own: Cells) -> Vector:
        """From which a box's quarter pixels count their rate. `own` are cells of its own block."""
        if refinement(self.config).predicts:
            return h264_predictor(ChainMap(own, self.cells), box)
        return part.predictor

    def _refiner(self, part: Part, box: Box) -> Refiner:
        quarters = self.config.subpel == "quarter"
        samples = interpolator.h264_candidate if quarters else interpolator.candidate
        block, read = window.read(self.current, box), partial(samples, self.reference, box)
        return Refiner(self.config, self.settings.lambda_, block, read, part.limits)
