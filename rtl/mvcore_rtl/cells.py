"""How the array covers a part: down each group of 16 columns, a beat's rows at a time.

Overlapped blocks are loaded as one part, with a group for each. A candidate covers only its own.
"""

from typing import Any

from amaranth import Module, Mux, Signal, Value

from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import FOLD, GRAIN
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import fill

_QUADS = BLOCK // GRAIN  # in a group of columns


def describe(config: Config, part: Any, x: Any, y: Any, w: Any, h: Any) -> list[Any]:
    """Assignments that make `part` the rectangle with these sides, in grains."""
    x, y, w, h = map(Value.cast, (x, y, w, h))
    folded = w <= FOLD // GRAIN
    rows = Mux(folded, h >> 1, h)
    lanes = len(part.last_lanes)
    quads = [Mux(folded, quad % 2 < w, quad <= (w - 1)[:2]) for quad in range(_QUADS)]
    return [
        *fill(part, x=x, y=y, w=w, h=h, folded=folded, rows=rows),
        part.last.group.eq((w - 1) // _QUADS),
        part.last.index.eq((rows * GRAIN - 1) // config.lanes),
        *(bit.eq(used) for bit, used in zip(part.last_columns, quads, strict=True)),
        *(bit.eq(at <= (rows - 1) % lanes) for at, bit in enumerate(part.last_lanes)),
    ]


def top_index(config: Config, task: Any) -> Value:
    """Where a candidate starts each group. Between two rows it first reads the one above."""
    between_rows = task.fine.any() & task.place.y[: config.fraction].any()
    return Mux(between_rows, -Geometry(config).apron, 0)


def first_group(config: Config, tag: Value) -> Value | int:
    return tag if config.overlap > 1 else 0


def is_last(config: Config, part: Any, cell: Any, loading: Any = 0) -> Value:
    """Whether a cell ends a candidate, or a load."""
    one_group = Mux(loading, 0, config.overlap > 1)
    return (cell.index == part.last.index) & (one_group | (cell.group == part.last.group))


def columns(config: Config, part: Any, cell: Any) -> tuple[Any, Any]:
    """The left edge and the width, in pixels, of the candidate that a cell is of."""
    return (cell.group * BLOCK, BLOCK) if config.overlap > 1 else (part.x * GRAIN, part.w * GRAIN)


def following(m: Module, config: Config, part: Any, cell: Any, top: Any = 0) -> Any:
    """The cell after another. A new group of columns starts at the index `top`."""
    after = Signal(layouts(config).cell)
    m.d.comb += fill(after, index=cell.index + 1, group=cell.group)
    if len(cell.group):
        with m.If(cell.index == part.last.index):
            m.d.comb += fill(after, index=top, group=cell.group + 1)
    return after


def used(part: Any, cell: Any, lane: int, column: int) -> Value:
    """Whether a place in the array holds a pixel of the part."""
    across = (cell.group != part.last.group) | part.last_columns[column // GRAIN]
    down = (cell.index != part.last.index) | part.last_lanes[lane // GRAIN]
    return across & down & (cell.index >= 0)
