"""The sizes that follow from a `Config`: strips, margins, and the window's ring of columns."""

from dataclasses import dataclass

from mvcore_model.bands import BANDS
from mvcore_model.config import BLOCK, Config

STRIP_BYTES = 64

# The window is read as five words of four samples: any 17 columns lie within them.
WORD = 4
BANKS = 5


@dataclass(frozen=True)
class Geometry:
    """Columns are counted in samples, whatever their size in memory."""

    config: Config

    @property
    def planes(self) -> int:
        return len(BANDS) if self.config.domain == "wavelet" else 1

    @property
    def sample_bits(self) -> int:
        return self.config.band_bits if self.config.domain == "wavelet" else 8

    @property
    def sample_bytes(self) -> int:
        return -(-self.sample_bits // 8)

    @property
    def bus_bytes(self) -> int:
        return self.config.bus_width // 8

    @property
    def beat(self) -> int:
        """Columns in a beat of the memory bus."""
        return self.bus_bytes // self.sample_bytes

    @property
    def piece(self) -> int:
        """Columns written to the window in a clock."""
        return min(self.beat, BLOCK)

    @property
    def strip(self) -> int:
        """Columns in a burst."""
        return STRIP_BYTES // self.sample_bytes

    @property
    def margin(self) -> int:
        """Columns kept on each side of a block: the range, in whole pieces."""
        return -(-self.config.range // self.piece) * self.piece

    @property
    def span(self) -> int:
        """Columns that a block needs."""
        return BLOCK + 2 * self.margin

    @property
    def reference_rows(self) -> int:
        return BLOCK + 2 * self.config.range

    @property
    def rows(self) -> int:
        """Rows of the window: the reference frame's, then the current frame's."""
        return self.reference_rows + BLOCK

    @property
    def lines(self) -> int:
        """Words in each bank for a row: a power of two, so that an address needs no adder."""
        double_buffered = 2 * self.strip + 2 * self.margin
        never_stuck = self.span + self.strip + self.margin
        lines = -(-max(double_buffered, never_stuck) // (WORD * BANKS))
        return 1 << (lines - 1).bit_length()

    @property
    def ring(self) -> int:
        """Columns in the window."""
        return self.lines * WORD * BANKS
