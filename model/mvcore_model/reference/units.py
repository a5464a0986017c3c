"""HEVC's units of 32 and 64, joined from blocks that are skipped at one vector."""

from itertools import groupby

from mvcore_model.reference.blocks import Box
from mvcore_model.reference.decide import Result
from mvcore_model.spec.merges import UNITS
from mvcore_model.tiling import SMALLEST_UNIT


def united(results: list[Result], size: tuple[int, int]) -> list[Result]:
    """The `results` are in z-order. No unit is made that crosses the picture's edge."""
    for side in UNITS:
        results = _joined(results, side, size)
    return results


def _joined(results: list[Result], side: int, size: tuple[int, int]) -> list[Result]:
    width, height = (one + -one % SMALLEST_UNIT for one in size)
    joined = []
    for (x, y), group in groupby(results, lambda one: (one.box.x & -side, one.box.y & -side)):
        parts = list(group)
        fits = x + side <= width and y + side <= height
        agree = all(one.skip and one.vector == parts[0].vector for one in parts)
        if fits and agree and len(parts) == 4:
            sad = sum(one.sad for one in parts)
            parts = [parts[-1]._replace(box=Box(x, y, side, side), sad=sad)]
        joined += parts
    return joined
