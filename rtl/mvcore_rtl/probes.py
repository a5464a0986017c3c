"""The inner signals that simulations watch. They drive nothing, so synthesis removes them."""

from typing import Any

from amaranth import C, Mux, Value, signed

from mvcore_model.spec.config import BLOCK, Config
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.spec.parts import GRAIN
from mvcore_rtl import cells


def job_probes(config: Config, beats: Any, part: Any) -> dict[str, Value]:
    """The beats on their way to the window."""
    task, cell = beats.p.task, beats.p.cell
    busy, bounding = (beats.valid & (task.kind == kind) for kind in (Kind.MATCH, Kind.BOUND))
    lanes, columns = range(0, config.lanes, GRAIN), range(0, BLOCK, GRAIN)
    grains = sum(cells.used(part, cell, lane, column) for lane in lanes for column in columns)
    work = grains * GRAIN * min(GRAIN, config.lanes)
    x, w = cells.columns(config, part, cell)
    return {
        "job_valid": beats.valid,
        "job_kind": Value.cast(task.kind),
        "job_part": (x | part.y * GRAIN << 8 | w << 16 | part.h * GRAIN << 24)[:31],
        "job_x": task.place.x,
        "job_y": task.place.y,
        "job_beat": cell.index + C(0, signed(1)),
        "busy": busy,
        "scoring": busy | bounding,
        "work": Mux(busy, work, Mux(bounding, BOUND_WORK, 0)),
    }


def sum_probes(priced: Any, spread: Value) -> dict[str, Value]:
    """The costs that come back."""
    costed = (priced.p.kind == Kind.MATCH) | (priced.p.kind == Kind.BOUND)
    return {
        "sum_valid": priced.valid & costed,
        "sum_x": priced.p.place.x,
        "sum_y": priced.p.place.y,
        "sum_cost": priced.p.cost,
    } | ({"sum_spread": spread} if len(spread) else {})


def winner_probes(standings: Any) -> dict[str, Value]:
    probes = {}
    for tag, standing in enumerate(standings):
        probes[f"settled{tag}"] = standing.settled
        probes[f"winner{tag}_x"], probes[f"winner{tag}_y"] = standing.vector.x, standing.vector.y
        probes[f"winner{tag}_cost"] = standing.cost
    return probes
