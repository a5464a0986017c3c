"""The plans of the two searches that are state machines of their own."""

from enum import IntEnum

from mvcore_model.search import patterns
from mvcore_model.search.plan import CUT, Member, Plan


class Full(IntEnum):
    """The states of `full`."""

    HINT = 1  # a likely vector, to give elimination by sums a cost to beat
    AREA = 2  # everything


FULL = Plan(
    engine="full",
    patterns=((Member(0, 0),),),
    states=tuple(state.name.lower() for state in Full),
    modes=("full", CUT),
)

# `adaptive` divides the window into nine areas whose centres are this far apart.
SPACING = 5
AREA_CENTRES = (-SPACING, 0, SPACING)


class Adaptive(IntEnum):
    """The states of `adaptive`, each named after the round that was last asked for."""

    CENTRE = 1  # the predicted centre
    SIMPLE_FIFTH = 2  # simple mode: the fifth step
    SIMPLE_CROSS = 3  # simple mode: the cross step
    DEEP_FIFTH = 4  # the primary area's fifth step, before the mode is known
    OTHERS = 5  # the other eight centres
    PRIMARY_CROSS = 6  # primary mode
    SECONDARY_FIFTH = 7  # secondary mode
    SECONDARY_CROSS = 8
    BOTH_FIFTH = 9  # both mode: the areas take turns, so that each hides the other's latency
    BOTH_PRIMARY_CROSS = 10
    BOTH_SECONDARY_CROSS = 11
    BOTH_PRIMARY_PLUS = 12
    PRIMARY_PLUS = 13  # the last step of simple and primary mode
    SECONDARY_PLUS = 14  # the last step of secondary and both mode


class Mode(IntEnum):
    STOP = 0
    SIMPLE = 1
    PRIMARY = 2
    SECONDARY = 3
    BOTH = 4


class Shape(IntEnum):
    """The patterns of `adaptive`. Those from `OTHERS` on leave out one area each, row by row."""

    CENTRE = 0
    FIFTH = 1
    CROSS = 2
    PLUS = 3
    OTHERS = 4


PRIMARY, SECONDARY = 0, 1  # the tags

_CENTRES = [(x, y) for y in AREA_CENTRES for x in AREA_CENTRES]
_SHAPES = [patterns.CENTRE, patterns.FIFTH, patterns.CROSS, patterns.PLUS] + [
    tuple(other for other in _CENTRES if other != centre) for centre in _CENTRES
]

ADAPTIVE = Plan(
    engine="adaptive",
    patterns=tuple(tuple(Member(x, y) for x, y in shape) for shape in _SHAPES),
    states=tuple(state.name.lower() for state in Adaptive),
    modes=(*(mode.name.lower() for mode in Mode), CUT),
    tags=2,
    neighbours=("left", "top", "top_right", "same"),
)

# The longest way through each mode that goes deep; the others are shorter than `primary`'s. A round
# is its number of candidates, and how many rounds back the winner lies that it waits for.
_DEEP = ((1, 0), (4, 1), (8, 0))
ADAPTIVE_PATHS = (
    (*_DEEP, (4, 1), (4, 1)),
    (*_DEEP, (4, 1), (4, 1), (4, 1)),
    (*_DEEP, (4, 1), (4, 0), (4, 2), (4, 2), (4, 2)),
)
