"""The four steps of 9/7 integer lifting, and the widths that their worst cases need."""

# A step adds (coefficient × (before + after) + half) >> FRACTION.
COEFFICIENTS = (-6497, -217, 3616, 1817)
FRACTION = 12

# A pixel enters as (pixel - GREY) << GUARD_BITS, so that the steps' rounding stays below a pixel's.
GREY = 128
GUARD_BITS = 2
