"""What the fractional stages have in common."""

HADAMARD = 4  # the side of the transform of SATD
