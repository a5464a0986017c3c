"""The output stage: what moves, what to trust, the smoothed field, and the frame's statistics."""

from collections.abc import Iterable
from itertools import product
from statistics import median_low

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.reference import window
from mvcore_model.reference.blocks import ZERO, Box, Samples, Vector
from mvcore_model.reference.decide import Result
from mvcore_model.spec import output
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.shares import CELL
from mvcore_model.spec.taps import BESIDE, TAPS
from mvcore_model.tiling import Size


def cells(result: Result) -> list[Result]:
    """A result for each 8x8 cell of a block or part, with an equal share of its SAD."""
    x, y, w, h = result.box
    corners = list(product(range(y, y + h, CELL), range(x, x + w, CELL)))
    share = result.sad // len(corners)
    return [result._replace(box=Box(x, y, CELL, CELL), sad=share) for y, x in corners]


def marked(
    config: Config,
    threshold: int,
    size: Size,
    current: Samples,
    reference: Samples,
    result: Result,
) -> Result:
    """Noise alone often gives a vector. A result moves only if staying put would also cost more
    than the threshold, which is given for the area of a cell.

    More contrast changes a still picture too, even behind the light filter. So there the vector
    must also be trusted, and nearly halve the error.
    """
    box, own = result.box, window.read(current, result.box)
    zero_sad = int(np.abs(own - window.read(reference, box)).sum())
    texture = int(np.abs(own - window.read(current, box, output.TEXTURE_STEP)).sum())
    error, area = result.sad >> config.satd, box.w * box.h
    inside = box.x < size[0] and box.y < size[1]

    floor = (output.ERROR_FLOOR << config.threshold_shift) * area // CELL**2
    trust = inside * sum(2 * texture > ratio * (error + floor) for ratio in output.RATIOS)
    changed = (zero_sad >> config.threshold_shift) * CELL**2 > threshold * area
    explained = trust == output.TRUSTED and 4 * zero_sad > output.EXPLAINED * error
    moving = inside and changed and result.vector != ZERO and (explained or not config.ignore_light)
    return result._replace(zero_sad=zero_sad, inside=inside, trust=trust, moving=moving)


def smoothed(results: list[Result]) -> list[Result]:
    """Each cell takes the median of its taps, in raster order. A step of trust doubles a tap's
    weight. A cell whose vector changes is no longer one to skip."""
    grid = {(one.box.y // CELL, one.box.x // CELL): one for one in results}
    bottom, right = max(grid)

    def around(row: int, column: int, steps: Iterable[tuple[int, int]]) -> list[Result]:
        return [
            grid[min(max(row + y, 0), bottom), min(max(column + x, 0), right)] for x, y in steps
        ]

    smooth = []
    for place, own in sorted(grid.items()):
        taps = around(*place, TAPS)
        votes = [one.vector for one in taps for _ in range(1 << one.trust)]
        vector = Vector(*map(median_low, zip(*votes, strict=True)))
        confidence = output.SURE - sum(_doubt(one, vector) for one in taps)
        carried = sum(one.moving for one in around(*place, BESIDE)) >= output.MAJORITY
        moving, skip = own.inside and (own.moving or carried), own.skip and vector == own.vector
        smooth.append(own._replace(vector=vector, skip=skip, confidence=confidence, moving=moving))
    return smooth


def _doubt(tap: Result, median: Vector) -> int:
    distance = QUARTERS * (abs(tap.vector.x - median.x) + abs(tap.vector.y - median.y))
    return min(int(distance) + output.DOUBTS[tap.trust], output.MOST_DOUBT)


def statistics(results: list[Result], moving: int) -> Statistics:
    """Of the results before smoothing. Each 4x4 pixels of a trusted one have a vote."""
    grains = [one for one in results for _ in range(one.box.w * one.box.h // GRAIN**2)]
    quorum = sum(one.inside for one in grains) // output.QUORUM
    votes = [one.vector for one in grains if one.trust == output.TRUSTED]
    count, axes = len(votes), [sorted(values) for values in zip(*votes or [ZERO], strict=True)]
    mvx, mvy = map(_refined_median, axes)
    valid = count > quorum and all(
        values[(count + quorum) // 2] - values[(count - quorum - 1) // 2] <= output.SPREAD
        for values in axes
    )
    sad, zero_sad = sum(one.sad for one in results), sum(one.zero_sad for one in results)
    return Statistics(sad, zero_sad, moving, mvx, mvy, valid)


def _refined_median(values: list[float]) -> float:
    rough = median_low(values)
    return median_low(value for value in values if abs(value - rough) <= output.NEAR)
