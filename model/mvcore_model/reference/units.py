"""HEVC's units of 32 and 64, whole or in halves, joined from blocks that are skipped."""

from functools import partial
from itertools import groupby

from mvcore_model.reference.blocks import Box
from mvcore_model.reference.decide import Result
from mvcore_model.reference.merges import inside
from mvcore_model.spec.merges import JOININGS, UNITS
from mvcore_model.tiling import Size


def united(results: list[Result], size: Size) -> list[Result]:
    """The `results` are in z-order. No unit is made that crosses the picture's edge."""
    for side in UNITS:
        units = groupby(results, partial(_unit_of, side))
        results = [part for unit, own in units for part in _parts(list(own), unit, size)]
    return results


def _unit_of(side: int, result: Result) -> Box:
    return Box(result.box.x & -side, result.box.y & -side, side, side)


def _parts(results: list[Result], unit: Box, size: Size) -> list[Result]:
    quarters = [one for one in results if one.skip and one.box.w == one.box.h == unit.w // 2]
    for joining in JOININGS if len(quarters) == 4 and inside(unit, size) == unit else ():
        parts = [[quarters[number] for number in part] for part in joining]
        if all(one.vector == part[0].vector for part in parts for one in part):
            return list(map(_joined, parts))
    return results


def _joined(quarters: list[Result]) -> Result:
    (x, y, _, _), last = quarters[0].box, quarters[-1].box
    box = Box(x, y, last.x + last.w - x, last.y + last.h - y)
    return quarters[-1]._replace(box=box, sad=sum(one.sad for one in quarters))
