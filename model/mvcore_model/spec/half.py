"""What the half-pixel stage scores, the size of its array, and the clocks of its passes.

A pass reads the patch of the window around one whole-pixel winner, filters it once, and scores the
whole square of half pixels around that winner at once. It runs down strips of `width` columns, a
row on each clock. Nothing in this depends on the video, so each pass has a fixed place in its
block's time.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate
from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.search.patterns import CENTRE, SQUARE, Pattern
from mvcore_model.spec.fractional import HADAMARD
from mvcore_model.spec.latency import HalfLatency
from mvcore_model.spec.parts import parts
from mvcore_model.spec.standards import MPEG2
from mvcore_model.tiling import BLOCK, Size

# A patch is so much wider and higher than its strip: a pixel on each side.
RIM = len(MPEG2.taps)

_WIDTHS = (2, 4, 8)

# A pass may take as long as its candidates would on the SAD array: their beats, those of a load
# and of the centre, and the latency of two rounds.
_PACE_JOBS, _PACE_LATENCY = len(SQUARE) + 2, 32


class Program(NamedTuple):
    """The passes for one outcome of the integer stage, one for each piece. Piece 0 is the block or
    part itself, and from 1 on come the parts of its shared split."""

    sizes: tuple[Size, ...]
    waits: tuple[int, ...]  # idle clocks before each pass's first row
    ends: tuple[int, ...]  # the clock of each pass's last row, if the outcome is taken on clock 0


@dataclass(frozen=True)
class Refinement:
    config: Config

    @cached_property
    def carries(self) -> bool:
        """Whether the integer stage's costs still hold, so that a centre is not scored again."""
        return not self.config.satd

    @cached_property
    def offsets(self) -> Pattern:
        return SQUARE if self.carries else CENTRE + SQUARE

    @cached_property
    def width(self) -> int:
        """The fewest columns that keep pace with the SAD array."""
        pace = _PACE_JOBS * self.config.beats + _PACE_LATENCY
        widths = [width for width in _WIDTHS if width >= HADAMARD or not self.config.satd]
        return next((n for n in widths if BLOCK // n * (BLOCK + RIM) <= pace), widths[-1])

    @cached_property
    def latency(self) -> HalfLatency:
        return HalfLatency(self.config, self.width, len(self.offsets))

    @cached_property
    def apart(self) -> int:
        """The fewest clocks from the end of any pass to that of the next."""
        return self.latency.spacing if self.config.tiling.shared else self.latency.decided + 1

    def rows(self, size: Size) -> int:
        """The clocks of a pass over a rectangle."""
        w, h = size
        return -(-w // self.width) * (h + RIM)

    @cached_property
    def programs(self) -> list[Program]:
        """One for each shared split, or else for each part. The parts of a tree block all have the
        wait that the smallest needs."""
        if self.config.tiling.shared:
            splits = ([(part.w, part.h) for part in split.parts] for split in MPEG2.splits)
            pieces = [[(BLOCK, BLOCK), *sizes] for sizes in splits]
            return [self._timed(sizes, self._waits(sizes)) for sizes in pieces]
        sizes = [(part.w, part.h) for part in parts(self.config)]
        waits = self._waits([min(sizes, key=self.rows)])
        return [self._timed([size], waits) for size in sizes]

    def _waits(self, sizes: list[Size]) -> list[int]:
        """The first pass ends once the outcome before is decided, and each later one leaves the
        scorer the time to finish a square."""
        least = [self.latency.decided, *[self.latency.spacing] * (len(sizes) - 1)]
        return [max(clocks - self.rows(size), 0) for clocks, size in zip(least, sizes, strict=True)]

    def _timed(self, sizes: list[Size], waits: list[int]) -> Program:
        clocks = (wait + self.rows(size) for wait, size in zip(waits, sizes, strict=True))
        return Program(tuple(sizes), tuple(waits), tuple(accumulate(clocks)))


@cache
def refinement(config: Config) -> Refinement:
    return Refinement(config)
