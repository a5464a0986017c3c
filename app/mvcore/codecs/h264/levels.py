"""The levels of Table A-1, and the limits of A.3.1."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from mvcore.codecs.declaration import carries

_RAW_BYTES = 384  # of a macroblock


class Level(NamedTuple):
    idc: int
    macroblock_rate: int
    macroblocks: int  # in a frame
    kbit_rate: int
    buffer_kbits: int
    range_y: int  # vertical vectors stay below this, in pixels
    compression: int  # MinCR
    frame_rate: int = 172

    def holds(
        self, columns: int, rows: int, frame_rate: Fraction, range_y: int, sizes: Sequence[int]
    ) -> bool:
        """`sizes` are the pictures' bytes. All count against the limits of the slices alone."""
        area = columns * rows
        # A picture's bytes are limited by the macroblocks that a decoder has time for.
        first = max(area, self.macroblock_rate / self.frame_rate)
        later = self.macroblock_rate / frame_rate
        return (
            area <= self.macroblocks
            and max(columns, rows) ** 2 <= 8 * self.macroblocks
            and range_y < self.range_y
            and frame_rate <= self.frame_rate
            and area <= later
            and self.compression * sum(sizes[:1]) <= _RAW_BYTES * first
            and self.compression * max(sizes[1:], default=0) <= _RAW_BYTES * later
            and carries(1000 * self.kbit_rate, 1000 * self.buffer_kbits, sizes, frame_rate)
        )


# Level 1b is left out: it has no number of its own.
LEVELS = (
    Level(10, 1_485, 99, 64, 175, 64, 2),
    Level(11, 3_000, 396, 192, 500, 128, 2),
    Level(12, 6_000, 396, 384, 1_000, 128, 2),
    Level(13, 11_880, 396, 768, 2_000, 128, 2),
    Level(20, 11_880, 396, 2_000, 2_000, 128, 2),
    Level(21, 19_800, 792, 4_000, 4_000, 256, 2),
    Level(22, 20_250, 1_620, 4_000, 4_000, 256, 2),
    Level(30, 40_500, 1_620, 10_000, 10_000, 256, 2),
    Level(31, 108_000, 3_600, 14_000, 14_000, 512, 4),
    Level(32, 216_000, 5_120, 20_000, 20_000, 512, 4),
    Level(40, 245_760, 8_192, 20_000, 25_000, 512, 4),
    Level(41, 245_760, 8_192, 50_000, 62_500, 512, 2),
    Level(42, 522_240, 8_704, 50_000, 62_500, 512, 2),
    Level(50, 589_824, 22_080, 135_000, 135_000, 512, 2),
    Level(51, 983_040, 36_864, 240_000, 240_000, 512, 2),
    Level(52, 2_073_600, 36_864, 240_000, 240_000, 512, 2),
    Level(60, 4_177_920, 139_264, 240_000, 240_000, 8192, 2, 300),
    Level(61, 8_355_840, 139_264, 480_000, 480_000, 8192, 2, 300),
    Level(62, 16_711_680, 139_264, 800_000, 800_000, 8192, 2, 300),
)
