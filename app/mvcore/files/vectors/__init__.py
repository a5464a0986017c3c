"""Vector files: CSV, JSON and NPZ, with the same columns in each."""

from collections.abc import Container
from pathlib import Path

import numpy as np

from mvcore_model.errors import InputError
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.results import ADDED, ROW, row_with

FORMAT = 1
COLUMNS: tuple[str, ...] = ROW.names or ()

# CSV has no header, so each row ends in the frame's size and the side of a cell of its grid.
GEOMETRY = ("width", "height", "cell")

# The type of each statistic. An NPZ file has an array of each, with a value for each frame.
STATISTICS: dict[str, type] = Statistics.__annotations__ | {"valid": bool}


def row_of_file(columns: Container[str]) -> np.dtype:
    """The rows of a file that has these columns."""
    return row_with(option for option, added in ADDED.items() if any(n in columns for n in added))


def kind_of(path: Path) -> str:
    kind = path.suffix[1:].lower()
    if kind not in ("csv", "json", "npz"):
        raise InputError(f"{path}: a vector file's name must end in .csv, .json or .npz")
    return kind
