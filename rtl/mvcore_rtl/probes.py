"""The inner signals that simulations watch. They drive nothing, so synthesis removes them."""

from typing import Any

from amaranth import C, Mux, Value

from mvcore_model.config import Config
from mvcore_model.spec.jobs import BOUND_WORK, Kind
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import passes_of
from mvcore_model.tiling import BLOCK
from mvcore_rtl.fractional.half import HalfPixels
from mvcore_rtl.fractional.quarter import QuarterPixels
from mvcore_rtl.integer import Integer, cells
from mvcore_rtl.layouts import rectangle_of


def integer_probes(config: Config, integer: Integer) -> dict[str, Value]:
    blocks, selector = integer.i, integer.selector
    probes = {"opens": blocks.valid & blocks.ready & (blocks.p.slot == 0)}
    probes["starved"] = integer.starved
    for number, slot in enumerate(integer.slots):
        probes[f"state{number or ''}"] = slot.search.state
    probes |= _job_probes(config, selector.beats) | _sum_probes(selector.costs)
    if config.moments:
        probes["sum_variance"] = selector.variances.p.cost
    for number, winner in enumerate(one for tags in selector.winners for one in tags):
        probes[f"settled{number}"], probes[f"winner{number}_cost"] = winner.valid, winner.p.cost
        probes |= {f"winner{number}_{axis}": winner.p.vector[axis] for axis in "xy"}
    return probes


def fractional_probes(config: Config, stage: HalfPixels | QuarterPixels) -> dict[str, Value]:
    """When its array works, each legal candidate with its cost, and each outcome's two ends."""
    return _half_probes(stage) if isinstance(stage, HalfPixels) else _quarter_probes(config, stage)


def _quarter_probes(config: Config, stage: QuarterPixels) -> dict[str, Value]:
    judge, weighed = stage.judge, stage.judge.shapes.weighed
    whole = rectangle_of(config, judge.o.p)
    work = whole.w * whole.h * (GRAIN**2 // passes_of(config).cells)
    return {
        "fine_opens": stage.copier.begins,
        "fine_scanning": stage.interpolator.turns,
        "fine_valid": weighed.valid,
        "fine_piece": judge.piece,
        "fine_x": weighed.p.vector.x,
        "fine_y": weighed.p.vector.y,
        "fine_cost": weighed.p.cost,
        "fine_work": Mux(weighed.valid, work, 0),
        "fine_done": judge.is_last,
    }


def _half_probes(fractional: HalfPixels) -> dict[str, Value]:
    weighed, winners = fractional.scorer.weighed, fractional.scorer.o
    note = weighed.p.note
    return {
        "fine_opens": fractional.i.valid & fractional.i.ready,
        "fine_scanning": fractional.program.scanning,
        "fine_valid": weighed.valid,
        "fine_piece": note.piece + C(0, 1),
        "fine_x": weighed.p.vector.x,
        "fine_y": weighed.p.vector.y,
        "fine_cost": weighed.p.cost,
        "fine_work": Mux(weighed.valid, note.w * note.h * GRAIN**2, 0),
        "fine_done": winners.valid & winners.p.note.last,
    }


def _job_probes(config: Config, beats: Any) -> dict[str, Value]:
    """The beats on their way to the window."""
    task, cell = beats.p.task, beats.p.cell
    cover, part = cells.cover_of(config, task.site), rectangle_of(config, task.site)
    busy, bounding = (beats.valid & (task.kind == kind) for kind in (Kind.MATCH, Kind.BOUND))
    lanes, columns = range(0, config.lanes, GRAIN), range(0, BLOCK, GRAIN)
    grains = sum(cells.used(cover, cell, lane, column) for lane in lanes for column in columns)
    work = grains * GRAIN * min(GRAIN, config.lanes)
    where = (part.x | part.y << 8 | part.w << 16 | part.h << 24) * GRAIN | task.note.slot * BLOCK
    return {
        "job_valid": beats.valid,
        "job_kind": Value.cast(task.kind),
        "job_part": where[:31],
        "job_x": task.vector.x,
        "job_y": task.vector.y,
        "job_beat": cell.index + C(0, 1),
        "busy": busy,
        "scoring": busy | bounding,
        "work": Mux(busy, work, Mux(bounding, BOUND_WORK, 0)),
    }


def _sum_probes(costs: Any) -> dict[str, Value]:
    """The costs that come back."""
    return {
        "sum_valid": costs.valid & ((costs.p.kind == Kind.MATCH) | (costs.p.kind == Kind.BOUND)),
        "sum_x": costs.p.vector.x,
        "sum_y": costs.p.vector.y,
        "sum_cost": costs.p.cost,
    }
