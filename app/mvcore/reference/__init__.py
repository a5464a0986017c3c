"""The reference model: plain Python and NumPy, for reading and stepping. It needs no Numba.

Its source is `mvcore_model/reference/`, where `core.py` is the place to start. The stages here
are those very modules, so a breakpoint set in one holds under either name. The stubs beside this
file tell a type checker so.
"""

import sys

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

sys.modules.update(
    {f"{__name__}.{name}": globals()[name] for name in __all__ if name != "estimate"}
)
