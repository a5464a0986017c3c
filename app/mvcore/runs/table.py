"""The figures of several designs, side by side."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mvcore.runs.design import Design

# In place of a clip's name, on the rows that sum up all the clips.
MEAN = "mean"

Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """A row for each clip and design; then, for several clips, each design's mean over them."""

    designs: dict[str, Design]
    rows: list[Row]
    engine: str
    device: str | None
    codec: str | None
    inputs: list[str | Path]  # the files that were read
