"""The reference model: plain Python and NumPy, for reading and stepping. It needs no Numba.

Its source is `mvcore_model/reference/`, where `core.py` is the place to start.
"""

from mvcore_model.reference import (
    blocks,
    cells,
    coarse,
    core,
    decide,
    elimination,
    fractional,
    interpolator,
    lifting,
    matching,
    mode_select,
    neighbours,
    sad_array,
    searches,
    selector,
    shares,
    walker,
    window,
)
from mvcore_model.reference.core import estimate

__all__ = [
    "blocks",
    "cells",
    "coarse",
    "core",
    "decide",
    "elimination",
    "estimate",
    "fractional",
    "interpolator",
    "lifting",
    "matching",
    "mode_select",
    "neighbours",
    "sad_array",
    "searches",
    "selector",
    "shares",
    "walker",
    "window",
]
