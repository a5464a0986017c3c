"""From a beat to its samples' place in the window, for all that are kept by that place."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.data import StructLayout

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.output import TEXTURE_STEP
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts


def corner_of(m: Module, config: Config, beat: Any, number: int = 0) -> Any:
    """Where a beat starts in the window, for one slice of the lanes, after one clock."""
    geometry, task = Geometry(config), beat.task
    is_current, across = task.kind == Kind.LOAD, task.vector.x
    if config.marks:
        is_current |= task.kind == Kind.TEXTURE
        across = Mux(task.kind == Kind.TEXTURE, TEXTURE_STEP, across)
    down = Mux(is_current, geometry.reference_rows, task.vector.y + geometry.above)
    part = task.site.corners[number]
    shape = StructLayout({"row": range(geometry.rows), "column": layouts(config).column})
    corner = Signal(shape, reset_less=True)
    m.d.sync += corner.row.eq(part.row + beat.cell.index * config.lanes + down)
    m.d.sync += corner.column.eq(part.column + beat.cell.group * BLOCK + across)
    return corner
