"""The quarter-pixel stage of a core that decides as HEVC codes."""

from collections.abc import Sequence
from functools import cached_property

from mvcore_model.reference import merges
from mvcore_model.reference.blocks import Box, Vector
from mvcore_model.reference.decide import Choice
from mvcore_model.reference.quarter import Refiner


class MergingRefiner(Refiner):
    """Has passes at two merge candidates, and may skip at either."""

    @cached_property
    def offers(self) -> merges.Offers:
        return merges.offers(self.done, self.part.box, self.size)

    @property
    def size(self) -> tuple[int, int]:
        return self.settings.width, self.settings.height

    def _inherited(self) -> Sequence[Vector]:
        return self.offers.centres()

    def _choose(self, tilings: list[Choice], mode: str) -> Choice:
        """A block across the picture's edge must be four units. One that will be intra is not
        skipped, so that it is never joined to others."""
        whole, *splits = tilings
        if merges.inside(self.part.box, self.size) != self.part.box:
            return splits[-1]
        if self.intra:
            self.skips = ()
        return super()._choose([whole._replace(cost=merges.surcharged(whole.cost)), *splits], mode)

    def _skip_cost(self, vector: Vector) -> int:
        return super()._skip_cost(vector) + self._rate(self.part.box, vector)

    def _rate(self, box: Box, vector: Vector) -> int:
        return self.weight * self.offers.bits(vector)
