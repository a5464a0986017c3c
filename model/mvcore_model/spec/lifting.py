"""The four steps of 9/7 integer lifting."""

from mvcore_model.config import DEPTH

# A step adds (coefficient × (before + after) + half) >> COEFFICIENT_BITS.
COEFFICIENTS = (-6497, -217, 3616, 1817)
COEFFICIENT_BITS = 12

# A pixel enters as (pixel - GREY) << GUARD_BITS, so that the steps' rounding stays below a pixel's.
GREY = 1 << DEPTH - 1
GUARD_BITS = 2
PIXEL_BITS = DEPTH + GUARD_BITS

# The steps whose results are a split's two bands.
HIGH, LOW = 2, 3

# The hardware takes no pixel while the queue of any level holds this many positions.
HIGH_WATER = 128


def reach(level: int) -> int:
    """How many samples to each side the bands of a level (from 0) depend on."""
    return len(COEFFICIENTS) * ((2 << level) - 1)
