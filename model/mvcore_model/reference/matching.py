"""One block or part, through the integer, fractional and decide stages."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from mvcore_model.config import Config
from mvcore_model.reference import decide, interpolator, quarter, window
from mvcore_model.reference.blocks import ZERO, Box, Samples, Vector
from mvcore_model.reference.cells import Cells, cells_of
from mvcore_model.reference.controls import control_of, narrowed, nearest, slice_of
from mvcore_model.reference.decide import Choice, Result
from mvcore_model.reference.half import Refiner
from mvcore_model.reference.merging import MergingRefiner
from mvcore_model.reference.selector import Key, Selector
from mvcore_model.reference.shares import Shared, best_split
from mvcore_model.reference.walker import Part, Searched
from mvcore_model.search.patterns import CENTRE
from mvcore_model.search.plan import CUT
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.settings import Settings


class Matcher:
    """Serves one pair of frames."""

    def __init__(
        self,
        config: Config,
        settings: Settings,
        controls: Controls,
        current: Samples,
        reference: Samples,
    ) -> None:
        self.config, self.settings = config, settings
        self.current, self.reference = current, reference
        self.controls = controls
        self.slices: defaultdict[int, Cells] = defaultdict(dict)  # the final vectors so far

    def match(self, search: Callable[[Selector, int], str], part: Part) -> Searched:
        """`search` asks a selector for its rounds, within a radius, and gives its mode."""
        config = self.config
        if config.controls:
            control = control_of(config, self.controls, part.box)
            self.settings = replace(self.settings, qp=control.qp, lambda_=control.lambda_)
            part = part._replace(limits=narrowed(part.limits, control.limits))
        whole = self._refiner(part, part.box)
        selector = Selector(
            config, self.settings, whole.block, whole.read, part.limits, part.predictor
        )
        if config.controls and (hint := nearest(part.limits, control.hint)) != ZERO:
            selector.play(hint, CENTRE)
        mode = search(selector, part.radius)
        mode = CUT if selector.cut_short else mode

        split = None
        if config.tiling.shared:
            differences = {one: selector.block - selector.read(one) for one in selector.scored}
            split = best_split(self.settings, differences, part.predictor)
        refine = self._in_quarters if config.subpel == "quarter" else self._in_halves
        tiling, points, work = refine(part, selector, split, mode)
        points, work = points + len(selector.scored), work + selector.work
        return Searched(tiling, selector.best.vector, selector.scaled(selector.best), points, work)

    def _in_quarters(
        self, part: Part, selector: Selector, split: Shared | None, mode: str
    ) -> tuple[Choice, int, int]:
        """The cheapest tiling, and the points and the work that it took."""
        planes = self.current, self.reference
        number, intra = 0, False
        if self.config.controls:
            number = slice_of(self.config, self.controls, part.box)
            intra = control_of(self.config, self.controls, part.box).intra
        kind = MergingRefiner if self.config.merges else quarter.Refiner
        refiner = kind(self.config, self.settings, planes, self.slices[number], part, intra)
        winners = {part.box: selector.best} | (_placed(split, part.box) if split else {})
        vectors = {box: winner.vector for box, winner in winners.items()}
        tiling = refiner.refine(vectors, mode)
        for result in tiling.parts:
            self.slices[number] |= cells_of(result.box, None if intra else result.vector)
        return tiling, refiner.points, refiner.work

    def _in_halves(
        self, part: Part, selector: Selector, split: Shared | None, mode: str
    ) -> tuple[Choice, int, int]:
        """The same with half pixels, or with whole ones."""
        refiners = [self._refiner(part, part.box)]
        tilings = [self._whole(part, selector, refiners[0], mode)]
        if split:
            pieces = []
            for box, integer in _placed(split, part.box).items():
                refiners.append(refiner := self._refiner(part, box))
                winner = refiner.halve(integer, integer.vector, part.predictor)
                result = Result(box, winner.vector, refiner.measure(winner.vector), mode)
                pieces.append(Choice(winner.cost, [result]))
            tilings.append(decide.joined(pieces, split.charge))
        points, work = sum(len(one.scored) for one in refiners), sum(one.work for one in refiners)
        return decide.cheapest(tilings), points, work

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

    def _refiner(self, part: Part, box: Box) -> Refiner:
        block = window.read(self.current, box)
        read = partial(interpolator.candidate, self.reference, box)
        return Refiner(self.config, self.settings.lambda_, block, read, part.limits)


def _placed(split: Shared, block: Box) -> dict[Box, Key]:
    """The winner of each part of a block's split."""
    return {Box(block.x + x, block.y + y, w, h): key for (x, y, w, h), key in split.winners.items()}
