"""The sizes that follow from a `Config`: strips, margins, and the window's ring of columns."""

from dataclasses import dataclass
from functools import cached_property

from mvcore_model.config import DEPTH, SKEW, Config
from mvcore_model.spec.bands import BANDS
from mvcore_model.spec.light import LEAD
from mvcore_model.spec.samples import format_of
from mvcore_model.spec.standards import standard_of
from mvcore_model.tiling import BLOCK

# Samples in a word of the window's RAMs.
WORD = 4

# The most words that block RAMs hold side by side, with no multiplexer behind them.
RAM_DEPTH = 1024


@dataclass(frozen=True)
class Geometry:
    """Columns are counted in samples, whatever their size in memory."""

    config: Config

    @cached_property
    def planes(self) -> int:
        return len(BANDS) if self.config.domain == "wavelet" else 1

    @cached_property
    def sample_bits(self) -> int:
        return self.config.band_bits if self.config.domain == "wavelet" else DEPTH

    @cached_property
    def sample_bytes(self) -> int:
        """In memory."""
        return max(-(-self.sample_bits // 8), format_of(self.config).size)

    @cached_property
    def bus_bytes(self) -> int:
        return self.config.bus_width // 8

    @cached_property
    def beat(self) -> int:
        """Columns in a beat of the memory bus."""
        return self.bus_bytes // self.sample_bytes

    @cached_property
    def slices(self) -> int:
        """Parts of a lane that read the window on their own. Two let a narrow part be folded."""
        return 2 if self.config.tiling.serial_walk else 1

    @cached_property
    def apron(self) -> int:
        """The rows that the filter needs beyond the range."""
        return standard_of(self.config).apron

    @cached_property
    def above(self) -> int:
        """Rows kept above a tile, and below it."""
        return self.config.range_y + self.apron

    @cached_property
    def banks(self) -> int:
        """Words that a slice reads at once: they cover its columns at any offset."""
        return -(-(BLOCK // self.slices + WORD - 1) // WORD)

    @cached_property
    def piece(self) -> int:
        """Columns written to the window in a clock: whole words of its RAMs, or a row of the boxes
        that sums elimination adds up. That may take two beats."""
        least = BLOCK // 2 if self.config.eliminate == "sums" else WORD
        return min(max(self.beat, least), BLOCK // self.slices)

    @cached_property
    def beat_pieces(self) -> int:
        """The pieces that a beat has a share in."""
        return -(-self.beat // self.piece)

    @cached_property
    def strip(self) -> int:
        """Columns in a burst."""
        return self.config.burst_bytes // self.sample_bytes

    @cached_property
    def widest_strip(self) -> int:
        """The most columns that a strip fills, margins aside. The last of a row repeats the frame's
        edge to the end of its block, which may be wider than a burst."""
        return max(self.strip, self.config.block)

    @cached_property
    def widest_gap(self) -> int:
        """A row of strips may end before its last tile does. No block lies in the columns that are
        missing, so the ring only skips them."""
        return max(self.config.tile[0] - self.widest_strip, 0)

    @cached_property
    def margin(self) -> int:
        """Columns kept on each side of a tile. A patch is read from a word left of its vector."""
        return self._in_pieces(self.config.range + WORD * bool(self.apron))

    def _in_pieces(self, columns: int) -> int:
        """Rounded up to whole pieces, or to the whole blocks that the coarse stage reads."""
        unit = BLOCK if self.config.coarse else self.piece
        return -(-columns // unit) * unit

    @cached_property
    def strip_pieces(self) -> int:
        """The most pieces in a row of a strip: it may have both margins."""
        return (self.widest_strip + 2 * self.margin) // self.piece

    @cached_property
    def span(self) -> int:
        """Columns that a tile needs."""
        return self.config.tile[0] + 2 * self.margin

    @cached_property
    def lag(self) -> int:
        """Columns by which the last row of a tile trails the first."""
        config = self.config
        return SKEW * (config.tile_rows - 1) * config.tile[0] if config.skewed else 0

    @cached_property
    def reference_rows(self) -> int:
        return self.config.tile[1] + 2 * self.above

    @cached_property
    def rows(self) -> int:
        """Rows of the window: the reference frame's, then the current frame's."""
        return self.reference_rows + self.config.tile[1]

    @cached_property
    def lead(self) -> int:
        """Rows above those of each frame, which only fill the light filter."""
        return LEAD * self.config.ignore_light

    @cached_property
    def first_current(self) -> int:
        """Among the rows that are fetched, the first of the current frame's."""
        return self.lead + self.reference_rows

    @cached_property
    def fetched_rows(self) -> int:
        return self.rows + 2 * self.lead

    @cached_property
    def lines(self) -> int:
        """Words in each bank for a row: a power of two, so that an address needs no adder, or
        three quarters of one."""
        double_buffered = self.strip + self.widest_strip + self.widest_gap + self.span - BLOCK
        # A tile may need only the first piece of a strip that has a margin. So the piece that a
        # patch can add to that margin needs no room of its own.
        never_stuck = self.span + self.widest_strip + self._in_pieces(self.config.range)
        least = max(double_buffered, never_stuck) + self.lag
        # The coarse stage works a tile ahead. That gets its own room if the RAMs are deep enough.
        roomy = self._lines_for(least + self.config.tile[0] * self.config.coarse)
        fits = roomy * -(-self.rows // self.config.lanes) <= RAM_DEPTH
        return roomy if fits else self._trimmed(self._lines_for(least), least)

    def _trimmed(self, lines: int, columns: int) -> int:
        """The quarter-pixel stage needs block RAMs of its own. So a deep window beside it drops a
        quarter of its lines, if the rest hold the columns. Its rows are then rounded up to a power
        of two instead, which must not undo the gain."""
        rows, fewer = -(-self.rows // self.config.lanes), lines * 3 // 4
        ring = fewer * WORD * self.banks
        saves = max(fewer << (rows - 1).bit_length(), RAM_DEPTH) < lines * rows
        holds = ring >= columns and ring % BLOCK == 0
        return fewer if self.config.subpel == "quarter" and saves and holds else lines

    def _lines_for(self, columns: int) -> int:
        return 1 << (-(-columns // (WORD * self.banks)) - 1).bit_length()

    @cached_property
    def ring(self) -> int:
        """Columns in the window."""
        return self.lines * WORD * self.banks

    @cached_property
    def interleaved(self) -> int:
        """Over how many lanes' RAMs the rows are interleaved. Block RAMs are deep and narrow, so a
        small window is simply copied for each lane (1), which saves a rotator and a clock."""
        large = self.rows * self.lines > RAM_DEPTH and self.planes == 1
        return self.config.lanes if large else 1

    @cached_property
    def stored_rows(self) -> int:
        """Rows in each lane's RAM."""
        return -(-self.rows // self.interleaved)
