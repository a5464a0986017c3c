"""How the SAD array covers a part: down each group of 16 columns, a beat's rows at a time."""

from typing import Any

from amaranth import Module, Mux, Signal, Value

from mvcore_model.config import Config
from mvcore_model.spec.parts import FOLD, GRAIN
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import carried_or, layouts
from mvcore_rtl.pipeline import fill

_QUADS = BLOCK // GRAIN  # in a group of columns


def locate(config: Config, site: Any, x: Value, y: Value, w: Value, h: Value) -> list[Any]:
    """Assignments that make `site` the rectangle with these sides, in grains. Its corners count
    from the block's. A narrow part is folded: its lower half lies beside its upper half."""
    folded, cover = w <= FOLD // GRAIN, site.cover
    rows, lanes = Mux(folded, h >> 1, h), len(cover.last_lanes)
    quads = [Mux(folded, quad % 2 < w, quad <= (w - 1)[:2]) for quad in range(_QUADS)]
    corners = [(x, y), (x + Mux(folded, 0, FOLD // GRAIN), y + Mux(folded, rows, 0))]
    return [
        *fill(site.rectangle, x=x, y=y, w=w, h=h),
        *fill(cover.last, group=(w - 1) // _QUADS, index=(rows * GRAIN - 1) // config.lanes),
        *(bit.eq(used) for bit, used in zip(cover.last_columns, quads, strict=True)),
        *(bit.eq(at <= (rows - 1) % lanes) for at, bit in enumerate(cover.last_lanes)),
        *(
            fill(corner, column=left * GRAIN, row=top * GRAIN)
            for corner, (left, top) in zip(site.corners, corners, strict=False)
        ),
    ]


def cover_of(config: Config, site: Any) -> Any:
    """A core of 16x16 blocks uses all of the array on every beat."""
    shape = layouts(config).cover
    everything = {name: (1 << shape[name].width) - 1 for name in ("last_columns", "last_lanes")}
    return carried_or(site.cover, shape, last={"index": config.beats - 1}, **everything)


def following(m: Module, cover: Any, cell: Any) -> Any:
    """The cell after another."""
    after = Signal(cell.shape(), name="next_cell")
    m.d.comb += fill(after, index=cell.index + 1, group=cell.group)
    if len(cell.group):
        with m.If(cell.index == cover.last.index):
            m.d.comb += fill(after, index=0, group=cell.group + 1)
    return after


def used(cover: Any, cell: Any, lane: int, column: int) -> Value:
    """Whether a place in the array holds a pixel of the part."""
    across = (cell.group != cover.last.group) | cover.last_columns[column // GRAIN]
    down = (cell.index != cover.last.index) | cover.last_lanes[lane // GRAIN]
    return across & down
