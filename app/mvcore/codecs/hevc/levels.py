"""The levels and tiers of Annex A, and the limits of A.4."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from mvcore.codecs.declaration import carries

_RAW_BYTES = 1.5  # of a pixel
_MOST_FRAMES = 300  # a second


class Level(NamedTuple):
    idc: int  # 30 times its number
    pixels: int  # in a picture
    pixel_rate: int
    kbit_rate: int
    buffer_kbits: int
    compression: int  # MinCr
    high_tier: bool = False

    def holds(self, width: int, height: int, frame_rate: Fraction, sizes: Sequence[int]) -> bool:
        """`sizes` are the pictures' bytes. All count against the limits of the slices alone."""
        area = width * height
        # A picture's bytes are limited by the pixels that a decoder has time for.
        first = max(area, self.pixel_rate / _MOST_FRAMES)
        later = self.pixel_rate / frame_rate
        return (
            area <= self.pixels
            and max(width, height) ** 2 <= 8 * self.pixels
            and frame_rate <= _MOST_FRAMES
            and area <= later
            and self.compression * sum(sizes[:1]) <= _RAW_BYTES * first
            and self.compression * max(sizes[1:], default=0) <= _RAW_BYTES * later
            and carries(1000 * self.kbit_rate, 1000 * self.buffer_kbits, sizes, frame_rate)
        )


# The High tier comes last, since many decoders have only the Main tier.
LEVELS = (
    Level(30, 36_864, 552_960, 128, 350, 2),
    Level(60, 122_880, 3_686_400, 1_500, 1_500, 2),
    Level(63, 245_760, 7_372_800, 3_000, 3_000, 2),
    Level(90, 552_960, 16_588_800, 6_000, 6_000, 2),
    Level(93, 983_040, 33_177_600, 10_000, 10_000, 2),
    Level(120, 2_228_224, 66_846_720, 12_000, 12_000, 4),
    Level(123, 2_228_224, 133_693_440, 20_000, 20_000, 4),
    Level(150, 8_912_896, 267_386_880, 25_000, 25_000, 6),
    Level(153, 8_912_896, 534_773_760, 40_000, 40_000, 8),
    Level(156, 8_912_896, 1_069_547_520, 60_000, 60_000, 8),
    Level(180, 35_651_584, 1_069_547_520, 60_000, 60_000, 8),
    Level(183, 35_651_584, 2_139_095_040, 120_000, 120_000, 8),
    Level(186, 35_651_584, 4_278_190_080, 240_000, 240_000, 6),
    Level(120, 2_228_224, 66_846_720, 30_000, 30_000, 4, high_tier=True),
    Level(123, 2_228_224, 133_693_440, 50_000, 50_000, 4, high_tier=True),
    Level(150, 8_912_896, 267_386_880, 100_000, 100_000, 4, high_tier=True),
    Level(153, 8_912_896, 534_773_760, 160_000, 160_000, 4, high_tier=True),
    Level(156, 8_912_896, 1_069_547_520, 240_000, 240_000, 4, high_tier=True),
    Level(180, 35_651_584, 1_069_547_520, 240_000, 240_000, 4, high_tier=True),
    Level(183, 35_651_584, 2_139_095_040, 480_000, 480_000, 4, high_tier=True),
    Level(186, 35_651_584, 4_278_190_080, 800_000, 800_000, 4, high_tier=True),
)
