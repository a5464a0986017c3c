"""What the SAD array can be asked to do."""

from enum import IntEnum

# A bound is four differences of quadrant sums.
BOUND_WORK = 4


class Kind(IntEnum):
    SKIP = 0  # nothing: a candidate that is not scored keeps its place for one clock
    MATCH = 1  # compare some rows of a candidate with the block
    LOAD = 2  # copy the block from the window into the SAD array
    BOUND = 3  # look up a candidate's lower bound
    ZERO = 4  # measure the block at (0, 0), aside from its search
    TEXTURE = 5  # and against its own frame, a little to the right
