"""What the fractional stages have in common."""

# H.264's filter for half pixels. Its sums are rounded, and then shifted down by `TAP_BITS`.
SIX_TAPS = (1, -5, 20, 20, -5, 1)
TAP_BITS = 5

HADAMARD = 4  # the side of the transform of SATD
