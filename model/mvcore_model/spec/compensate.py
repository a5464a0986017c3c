"""The compensation stage's sizes and clocks, and the order of its pixels.

A block is filtered in strips that are a *word* wide, a row on each clock, into one half of a
buffer. Meanwhile the block before leaves the other half.
"""

from dataclasses import dataclass

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.latency import HalfLatency, Latency
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELL
from mvcore_model.spec.standards import standard_of

# A word is a row of a group of 4x4 pixels, with the leftmost in its lowest bits.
WORD_BITS = GRAIN * DEPTH

# The blocks that the buffer holds.
HALVES = 2

# The clocks from a row of a patch to its predicted word, by the bits of a vector's fraction, and
# with taps for each quarter.
_FILTER = (0, HalfLatency.filter + 1, 11)
_BY_PHASE = 14


@dataclass(frozen=True)
class Compensation:
    config: Config

    # From a word's turn in the buffer until it is on offer.
    read = 2

    @property
    def rim(self) -> int:
        """How much wider and higher a patch is than its strip."""
        return len(standard_of(self.config).taps) - 1 if self.config.fraction else 0

    @property
    def height(self) -> int:
        """Of a strip. With shared partitions it is a cell's, so every split takes as long."""
        return CELL if self.config.tiling.shared else self.config.block

    @property
    def words(self) -> int:
        """In a block."""
        return self.config.block**2 // GRAIN

    @property
    def scans(self) -> int:
        """The rows that are read for a block."""
        return self.words // self.height * (self.height + self.rim)

    @property
    def filter(self) -> int:
        return _BY_PHASE if standard_of(self.config).quarters else _FILTER[self.config.fraction]

    @property
    def stored(self) -> int:
        """From a row's turn until its word can be read from the buffer."""
        return Latency.locate + Latency.patch + self.filter + 1

    def place(self, word: int) -> tuple[int, int]:
        """The first pixel of a block's word. Groups come in Z order, as H.264's luma blocks do,
        and each from its top row down."""
        group, row = divmod(word, GRAIN)
        levels = range(group.bit_length())
        x, y = (sum((group >> 2 * at + axis & 1) << at for at in levels) for axis in (0, 1))
        return GRAIN * x, GRAIN * y + row
