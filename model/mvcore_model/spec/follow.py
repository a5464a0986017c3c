"""What a core that follows is told of its frames' writers."""

# The frames of a pair, in the order of every list of the two.
SIDES = ("current", "reference")

# The bits of a count of rows.
COUNT_BITS = 16
