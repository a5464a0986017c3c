"""What the fractional stage scores, the size of its array, and the order of its passes.

A pass reads the patch of the window around one centre, filters it once, and scores the whole square
of candidates around that centre at once. It runs down strips of `width` columns, a row on each
clock. Nothing in this depends on the video, so each pass has a fixed place in its block's time.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property
from itertools import chain, zip_longest
from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.search.patterns import CENTRE, SQUARE, Pattern
from mvcore_model.spec.latency import FractionalLatency
from mvcore_model.spec.parts import parts
from mvcore_model.spec.shares import SPLITS
from mvcore_model.tiling import BLOCK

# H.264's filter for half pixels. Its sums are rounded, and then shifted down by `TAP_BITS`.
SIX_TAPS = (1, -5, 20, 20, -5, 1)
TAP_BITS = 5

HADAMARD = 4  # the side of the transform of SATD

_WIDTHS = (2, 4, 8)

# A pass may take as long as its candidates would on the SAD array: their beats, those of a load
# and of the centre, and the latency of two rounds.
_PACE_JOBS, _PACE_LATENCY = len(SQUARE) + 2, 32


class PassKind(IntEnum):
    """The square that a pass scores."""

    HALF = 0  # half pixels around the integer winner
    QUARTER = 1  # quarter pixels around the winner of that
    PREDICTOR = 2  # quarter pixels around the predictor, rounded down to half pixels


class Pass(NamedTuple):
    piece: int  # 0 is the block or part itself, and from 1 on come the parts of its shared split
    step: PassKind
    wait: int = 0  # idle clocks before its first row


class Program(NamedTuple):
    """The passes for one outcome of the integer stage."""

    passes: tuple[Pass, ...]
    sizes: tuple[tuple[int, int], ...]  # of each piece
    ends: tuple[int, ...]  # the clock of each pass's last row, if the outcome is taken on clock 0


@dataclass(frozen=True)
class Refinement:
    config: Config

    @cached_property
    def taps(self) -> int:
        """Of the filter, along each axis. A strip takes so many rows more than it has."""
        return len(SIX_TAPS) if self.config.subpel == "quarter" else 2

    @cached_property
    def carries(self) -> bool:
        """Whether the integer stage's costs still hold, so that a centre is not scored again."""
        return self.config.subpel == "half" and not self.config.satd

    @cached_property
    def offsets(self) -> Pattern:
        return SQUARE if self.carries else CENTRE + SQUARE

    @cached_property
    def predicts(self) -> bool:
        """Whether the rate counts from H.264's predictor, and not from the integer stage's."""
        config = self.config
        return config.subpel == "quarter" and config.rate_cost and not config.tiling.tree

    @cached_property
    def borrows(self) -> bool:
        """Whether the whole block takes its half pixel from a part, and leaves the time of that
        pass to the predictor's."""
        return self.predicts and self.config.tiling.shared

    @cached_property
    def width(self) -> int:
        """The fewest columns that keep pace with the SAD array."""
        pace = _PACE_JOBS * self.config.beats + _PACE_LATENCY
        widths = [width for width in _WIDTHS if width >= HADAMARD or not self.config.satd]
        return next((n for n in widths if BLOCK // n * (BLOCK + self.taps) <= pace), widths[-1])

    @cached_property
    def latency(self) -> FractionalLatency:
        return FractionalLatency(self.config, self.width, len(self.offsets))

    def rows(self, w: int, h: int) -> int:
        """The clocks of a pass over a rectangle."""
        return -(-w // self.width) * (h + self.taps)

    @cached_property
    def programs(self) -> list[Program]:
        """One for each shared split, or else for each part. The parts of a tree block have the same
        passes, with the waits that the smallest needs."""
        if self.config.tiling.shared:
            pieces = [[(BLOCK, BLOCK), *(part[2:] for part in split.parts)] for split in SPLITS]
            return [self._timed(self._passes(sizes), sizes) for sizes in pieces]
        sizes = [(part.w, part.h) for part in parts(self.config)]
        passes = self._passes([min(sizes, key=lambda size: self.rows(*size))])
        return [self._timed(passes, [size]) for size in sizes]

    def _passes(self, sizes: list[tuple[int, int]]) -> list[Pass]:
        """Each part waits for the vector of the one before, so the whole block's passes go in
        between, from the first gap on or from before it."""
        halves = [Pass(piece, PassKind.HALF) for piece in range(self.borrows, len(sizes))]
        if self.config.subpel == "half":
            return self._spaced(halves, sizes)
        whole = [*[Pass(0, PassKind.PREDICTOR)] * self.predicts, Pass(0, PassKind.QUARTER)]
        split = [Pass(piece, PassKind.QUARTER) for piece in range(1, len(sizes))]
        mixes = (chain(*zip_longest(*both)) for both in ((whole, split), (split, whole)))
        orders = (self._spaced([*halves, *filter(None, mix)], sizes) for mix in mixes)
        return min(orders, key=lambda passes: sum(one.wait for one in passes))

    def _spaced(self, passes: list[Pass], sizes: list[tuple[int, int]]) -> list[Pass]:
        """The passes, each with the wait that those before it call for."""
        latency, clock, spaced = self.latency, 0, []
        ends: dict[tuple[int, PassKind], int] = {}
        for piece, step, _ in passes:
            rows = self.rows(*sizes[piece])
            end = max(clock + rows, clock + latency.spacing, self._due(piece, step, rows, ends))
            spaced.append(Pass(piece, step, end - clock - rows))
            clock = ends[piece, step] = end
        return spaced

    def _due(
        self, piece: int, step: PassKind, rows: int, ends: dict[tuple[int, PassKind], int]
    ) -> int:
        """The earliest end of a pass that has all that it needs."""
        latency = self.latency
        if step == PassKind.HALF:  # a final winner needs the keeper, which the outcome before has
            return latency.decided if self.config.subpel == "half" else 0
        if step == PassKind.PREDICTOR:
            return latency.decided + latency.whole + rows - 1
        if piece == 0 and self.borrows:  # choosing among the parts' half pixels takes a clock
            halved = max(end for (_, was), end in ends.items() if was == PassKind.HALF) + 1
        else:
            halved = ends[piece, PassKind.HALF]
        predicted = ends[piece - 1, step] + latency.predicted if piece > 1 and self.predicts else 0
        return max(halved + latency.decided + rows - 1, predicted)

    def _timed(self, passes: list[Pass], sizes: list[tuple[int, int]]) -> Program:
        ends = [0]
        for piece, _, wait in passes:
            ends.append(ends[-1] + wait + self.rows(*sizes[piece]))
        return Program(tuple(passes), tuple(sizes), tuple(ends[1:]))


@cache
def refinement(config: Config) -> Refinement:
    return Refinement(config)
