"""The levels of Table A-1. The bit rate has no part here, for a fixed QP does not bound it."""

from fractions import Fraction
from typing import NamedTuple


class Level(NamedTuple):
    idc: int
    macroblock_rate: int
    macroblocks: int  # in a frame
    range_y: int  # vertical vectors stay below this, in pixels
    frame_rate: int = 172

    def holds(self, columns: int, rows: int, frame_rate: Fraction, range_y: int) -> bool:
        size = columns * rows
        fits = size <= self.macroblocks and max(columns, rows) ** 2 <= 8 * self.macroblocks
        keeps_up = frame_rate <= self.frame_rate and size * frame_rate <= self.macroblock_rate
        return fits and keeps_up and range_y < self.range_y


# Levels 1b, 2 and 4.1 are left out: they add only bit rate.
LEVELS = (
    Level(10, 1_485, 99, 64),
    Level(11, 3_000, 396, 128),
    Level(12, 6_000, 396, 128),
    Level(13, 11_880, 396, 128),
    Level(21, 19_800, 792, 256),
    Level(22, 20_250, 1_620, 256),
    Level(30, 40_500, 1_620, 256),
    Level(31, 108_000, 3_600, 512),
    Level(32, 216_000, 5_120, 512),
    Level(40, 245_760, 8_192, 512),
    Level(42, 522_240, 8_704, 512),
    Level(50, 589_824, 22_080, 512),
    Level(51, 983_040, 36_864, 512),
    Level(52, 2_073_600, 36_864, 512),
    Level(60, 4_177_920, 139_264, 8192, 300),
    Level(61, 8_355_840, 139_264, 8192, 300),
    Level(62, 16_711_680, 139_264, 8192, 300),
)
