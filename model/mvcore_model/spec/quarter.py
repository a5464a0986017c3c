"""What the quarter-pixel stage scores, and in which order.

A *piece* is a rectangle with a centre of its own: the whole block or part, a part of its best
split, or the block at the skip vector. A *pass* scores a square of nine vectors all over the block:
around the whole block's centre, around each part's, or around the skip vector. In HEVC, the first
merge candidate stands for the skip vector, and one *other* has a pass too.

The array works on *groups* of 4x4 pixels. It goes down one strip of them after another.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.spec.latency import Latency
from mvcore_model.spec.parts import GRAIN, parts
from mvcore_model.spec.shares import CELLS, SHARES, WHOLE, Share, sources
from mvcore_model.spec.standards import standard_of
from mvcore_model.tiling import BLOCK

# The square, row by row. The array scores one of these rows on each clock.
SIDE = 3
SQUARE = tuple((x, y) for y in (-1, 0, 1) for x in (-1, 0, 1))
MIDDLE = SQUARE.index((0, 0))

# A centre lies at most so many quarter pixels from its whole-pixel vector, along each axis.
FARTHEST = 3

# Gradients are taken on these rows of each group, whose neighbours are in the same group.
GRADIENT_ROWS = (1, 2)
# Added to the sums of their squares, so that a flat piece stays where it is.
DAMPING = 512
# From sums to quarter pixels: a gradient spans two pixels.
GAIN_BITS = 3
# The solver's strides, in eighths of a quarter pixel. It takes each along x, and then along y.
STRIDES = (8, 8, 8, 4, 4, 4, 2, 2, 1)
STRIDE_BITS = 3

# A patch is copied in strips of two groups' width. It has a group more on every side.
COPY_WIDTH = 2 * GRAIN

# The numbers of the pieces. The parts of a split follow the whole block. The copier takes the
# block's own pixels as one more piece.
WHOLE_PIECE = 0
SKIP_PIECE, CURRENT_PIECE, OTHER_PIECE = range(1 + CELLS, 4 + CELLS)

# The halves of a block, each with the cell outside the block that H.264 predicts it from.
HALVES = {part: cells[at] for part in SHARES for cells, at in [sources(part)] if at is not None}


class Piece(NamedTuple):
    number: int
    box: Share


@dataclass(frozen=True)
class Passes:
    """A core has a program for each shared split, or else for each part of its tile."""

    config: Config

    @cached_property
    def predicts(self) -> bool:
        """Whether the rate counts from the standard's predictor, and not the integer stage's."""
        config = self.config
        return standard_of(config).predicts and config.rate_cost and not config.tiling.tree

    @cached_property
    def judge_waits(self) -> bool:
        """Whether only the judge needs the predictor. A skip vector is needed to copy."""
        return self.predicts and not self.config.coded_cost

    @cached_property
    def count(self) -> int:
        """The whole block's pass is number 0, that of its parts the next. The `skipped` follow."""
        return 1 + self.config.tiling.shared + len(self.skipped)

    @cached_property
    def cells(self) -> int:
        """For how many squares of the block a pass keeps costs apart."""
        return CELLS if self.config.tiling.shared else 1

    @cached_property
    def searched(self) -> list[list[Piece]]:
        """For each program, the pieces that have a whole-pixel winner."""
        if not self.config.tiling.shared:
            boxes = (Share(0, 0, part.w, part.h) for part in parts(self.config))
            return [[Piece(WHOLE_PIECE, box)] for box in boxes]
        splits = standard_of(self.config).splits
        return [[Piece(*one) for one in enumerate((WHOLE, *split.parts))] for split in splits]

    @cached_property
    def skipped(self) -> list[Piece]:
        """The pieces at vectors that come from other blocks."""
        other = [Piece(OTHER_PIECE, WHOLE)] * self.config.merges
        return [Piece(SKIP_PIECE, WHOLE)] * self.config.coded_cost + other

    @cached_property
    def scored(self) -> list[list[Piece]]:
        """For each program, the pieces in the array's order. Tall strips come first: the filter
        gains time on those, and loses it on short ones. But merge candidates come late."""
        if self.config.merges:
            return [pieces + self.skipped for pieces in self.searched]
        return [self.skipped + pieces for pieces in self.searched]

    def pass_of(self, piece: int) -> int:
        first = self.count - len(self.skipped)
        return {SKIP_PIECE: first, OTHER_PIECE: first + 1}.get(piece, min(piece, 1))

    @cached_property
    def rows_at_once(self) -> int:
        """That are copied out of the window in a beat."""
        return min(self.config.lanes, GRAIN)

    def patch_beats(self, box: Share) -> int:
        return -(-box.w // COPY_WIDTH) * (box.h + 2 * GRAIN) // self.rows_at_once

    def block_beats(self, box: Share) -> int:
        """For the current frame's pixels."""
        return -(-box.w // BLOCK) * box.h // self.rows_at_once

    def strips(self, program: int) -> list[int]:
        """The groups of each strip."""
        boxes = (piece.box for piece in self.scored[program])
        return [box.h // GRAIN for box in boxes for _ in range(0, box.w, GRAIN)]

    @cached_property
    def clocks(self) -> int:
        """That the array takes for a whole block."""
        return SIDE * sum(self.strips(0))

    @cached_property
    def latency(self) -> "QuarterLatency":
        return QuarterLatency(self.config)


@dataclass(frozen=True)
class QuarterLatency:
    config: Config

    # From a piece's last gradients until its sums stand, and on until its centre does. The solver
    # takes a piece only so often.
    sums = 8
    solver = 1 + 2 * len(STRIDES)
    centre = sums + solver + 2
    # From a pair's turn until its samples leave the patch, and on until the group that they
    # complete can go to the array.
    patch = 6
    filter = 11
    # A strip starts only while the array has at most so many clocks of work before it.
    backlog = 12
    # From a group's turn in the array to its candidates' samples, on to their sums, and on until
    # those of its cell are stored.
    square = 5
    measure = 14
    stored = square + measure + 2
    # In the judge: from a cost's turn until it is weighed, and from the last one's to the verdict.
    weighed = 4 + Latency.rate
    verdict = weighed + 8
    # In the predictor: from a verdict until it is learned, and for a block's vectors.
    learn = 1
    predict = 8

    @property
    def lows(self) -> int:
        """By which HEVC's judge reads the low coefficients ahead of the costs. That is added to
        `weighed` and `verdict`."""
        return 10 * self.config.merges

    @property
    def fill(self) -> int:
        """The filter takes two rows a clock, and a strip has so many pairs more than its own."""
        return len(standard_of(self.config).taps) // 2

    @property
    def first_group(self) -> int:
        """From a strip's first turn until the array can start on it."""
        return self.fill + 1 + self.patch + self.filter

    @property
    def copied(self) -> int:
        """From a beat's turn until its rows can be read from the patches."""
        return Latency(self.config).window + 3


@cache
def passes_of(config: Config) -> Passes:
    return Passes(config)
