"""The coverage bins of the fractional stage."""

from collections.abc import Iterator

import numpy as np

from mvcore_model.config import Config
from verification.watch import Signals

_ENDS = {("x", -1): "left", ("x", 1): "right", ("y", -1): "top", ("y", 1): "bottom"}
_AT_ONCE = "the fractional stage scans while the SAD array matches"


def required(config: Config) -> set[str]:
    return {_AT_ONCE, *map(_outermost, _ENDS.values())} if config.fraction else set()


def hit(config: Config, seen: Signals) -> Iterator[str]:
    if not config.fraction:
        return
    if np.any(seen["probe_fine_scanning"] & seen["probe_busy"]):
        yield _AT_ONCE
    # Such a candidate's filter reads the outermost samples that the window has.
    weighed, reach = seen["probe_fine_valid"] == 1, dict(zip("xy", config.reach, strict=True))
    for (axis, sign), end in _ENDS.items():
        inwards = (reach[axis] << config.fraction) - sign * seen[f"probe_fine_{axis}"][weighed]
        if np.any((inwards > 0) & (inwards < 1 << config.fraction)):
            yield _outermost(end)


def _outermost(end: str) -> str:
    return f"a fractional candidate in the last pixel at the {end} of the range"
