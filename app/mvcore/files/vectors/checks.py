"""What every frame of a vector file must hold, so that a damaged one gives no wrong field."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mvcore.files.vectors import STATISTICS, row_of_file
from mvcore_model.config import CHOICES, MAX_SIDE
from mvcore_model.errors import InputError
from mvcore_model.spec.output import SURE, Statistics
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.results import Rows

Columns = Mapping[str, Any]

_LARGEST = max(CHOICES["block"])
_LIMITS = {
    "frame": (0, 2**31 - 1),
    **dict.fromkeys("xy", (0, MAX_SIDE + _LARGEST)),
    **dict.fromkeys("wh", (GRAIN, _LARGEST)),
    **dict.fromkeys(("mvx", "mvy"), (-MAX_SIDE, MAX_SIDE)),
    "points": (0, 2**31 - 1),
    **dict.fromkeys(("intra", "moving", "skip"), (0, 1)),
    "confidence": (0, SURE),
}
_COUNT = (0, 2**53)


def rows_of(columns: Columns, modes: int) -> Rows:
    """Rows from columns of numbers, `frame` among them. Each must be one that its column has."""
    rows = np.zeros(len(columns["frame"]), row_of_file(columns))
    for name in ("frame", *(rows.dtype.names or ())):
        values = np.asarray(columns[name], float)
        if values.shape != rows.shape:
            raise ValueError(f"its column {name} does not have {len(rows)} values")
        lowest, highest = (0, min(modes, 256) - 1) if name == "mode" else _LIMITS.get(name, _COUNT)
        good = (lowest <= values) & (values <= highest)
        if name not in ("mvx", "mvy"):
            good &= values == np.rint(values)
        if not good.all():
            at = int(good.argmin())
            raise InputError(f"{place(columns, at)}: {name} cannot be {values[at]:g}")
        if name != "frame":
            rows[name] = values
    return rows


def statistics_of(frame: int, values: Mapping[str, Any]) -> Statistics:
    """One with a default may be missing."""
    numbers = dict(Statistics._field_defaults)
    for name, kind in STATISTICS.items():
        if name in values or name not in numbers:
            (lowest, highest), value = _LIMITS[name] if kind is float else _COUNT, values[name]
            if not lowest <= value <= highest or kind(value) != value:
                raise InputError(f"frame {frame}: the statistics' {name} cannot be {value}")
            numbers[name] = kind(value)
    return Statistics(**numbers)


def place(columns: Columns, at: int) -> str:
    frame, x, y = (str(columns[name][at]).removesuffix(".0") for name in ("frame", "x", "y"))
    return f"frame {frame}, the block at ({x}, {y})"


def tiled(frame: int, rows: Rows, size: tuple[int, int], cell: int) -> Rows:
    """The rows in raster order, if they cover each pixel of the picture exactly once."""
    off_grid = np.any([rows[name] % cell for name in "xywh"], axis=0)
    if stray := rows[["x", "y"]][off_grid].tolist():
        raise InputError(f"frame {frame}: the block at {stray[0]} is off the grid of {cell} pixels")
    left, top = rows["x"] // cell, rows["y"] // cell
    right, bottom = left + rows["w"] // cell, top + rows["h"] // cell
    across, down = right.max(initial=-(-size[0] // cell)), bottom.max(initial=-(-size[1] // cell))
    # Summing these marks along both axes counts the rectangles that lie over each cell.
    marks = np.zeros((down + 1, across + 1), np.int32)
    for y, x, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
        np.add.at(marks, (y, x), sign)
    covers = marks.cumsum(0, out=marks).cumsum(1, out=marks)[:down, :across]
    if (wrong := covers != 1).any():
        y, x = divmod(int(wrong.argmax()), across)
        fault = f"{covers[y, x]} rows cover" if covers[y, x] else "no row covers"
        raise InputError(f"frame {frame}: {fault} the block at ({x * cell}, {y * cell})")
    return rows[np.lexsort((left, top))]
