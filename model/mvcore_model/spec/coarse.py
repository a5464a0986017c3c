"""What the coarse stage compares, and the size of its array.

It shrinks the window to means of 4x4 pixels, so a block is 4x4 means. Its vectors count in means.
"""

from dataclasses import dataclass
from functools import cached_property

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.half import refinement
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.quarter import passes_of
from mvcore_model.tiling import BLOCK

SHRINK = 4
SIDE = BLOCK // SHRINK  # of a block, in means. So many of a row are a word

# A mean is the top bits of the sum of its pixels.
MEAN_BITS = 5
MEAN_SHIFT = (SHRINK * SHRINK).bit_length() - 1 + DEPTH - MEAN_BITS

# With smoothing, a vector pays so much for each step from the winner of the block to its left, for
# up to so many steps.
LEAN = 4
LEAN_STEPS = 8

# What a search spends on loading its block and on latency, in candidates.
_OVERHEAD = 3


@dataclass(frozen=True)
class Scan:
    """On each clock the array scores a run of vectors that lie side by side: all that `banks` words
    of a row allow. A row of vectors takes `runs` clocks. Each run ends where the next begins."""

    config: Config

    @cached_property
    def reach(self) -> tuple[int, int]:
        return self.config.range // SHRINK, self.config.range_y // SHRINK

    @cached_property
    def margin(self) -> int:
        """Words on each side of a block."""
        return -(-self.config.range // BLOCK)

    @cached_property
    def words(self) -> int:
        """In a row of the window's ring."""
        return Geometry(self.config).ring // BLOCK

    @cached_property
    def banks(self) -> int:
        """The fewest that keep pace with the later stages, or else a whole row's."""
        pace = (self.config.plan.candidates + _OVERHEAD) * self.config.beats
        if self.config.subpel == "quarter":
            pace = max(pace, passes_of(self.config).clocks)
        elif self.config.fraction:
            pace = max(pace, *(one.ends[-1] for one in refinement(self.config).programs))
        most = 2 * self.margin + 1
        return next((n for n in range(2, most) if self._clocks(self._runs(n)) <= pace), most)

    @cached_property
    def run(self) -> int:
        """Vectors in a run."""
        return SIDE * (self.banks - 1) + 1

    @cached_property
    def runs(self) -> int:
        return self._runs(self.banks)

    @cached_property
    def clocks(self) -> int:
        """For each block."""
        return self._clocks(self.runs)

    @cached_property
    def halvings(self) -> int:
        """Clocks for the best of each class of a run."""
        return (self.run // 2).bit_length()

    @cached_property
    def latency(self) -> int:
        """From a block's last beat until it is offered."""
        scored = Latency.small_window + Latency.coarse_array + Latency.lean * self.config.smooth
        return scored + self.halvings + Latency.queue

    @cached_property
    def loads(self) -> int:
        """The clocks for loading a block. One that leans waits for the block before."""
        return 1 + Latency.lean_pause * self.config.smooth

    @cached_property
    def ahead(self) -> int:
        """How many blocks the stage can hold: a tile's."""
        return self.config.tile[0] * self.config.tile[1] // BLOCK**2

    def x(self, run: int, at: int) -> int:
        """Of the vector at a place in a run."""
        return run * (self.run - 1) + at - SIDE * self.margin

    def _runs(self, banks: int) -> int:
        return -(-2 * self.margin // (banks - 1))

    def _clocks(self, runs: int) -> int:
        return self.loads + runs * (2 * self.reach[1] + 1)
