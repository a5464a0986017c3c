"""The output stage: what moves, the smoothed field, and the frame's statistics."""

from collections import Counter
from itertools import product
from statistics import median

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.reference import window
from mvcore_model.reference.blocks import ZERO, Box, Samples, Vector
from mvcore_model.reference.decide import Result
from mvcore_model.spec.output import MAJORITY, SURE, Statistics
from mvcore_model.spec.shares import CELL


def cells(result: Result) -> list[Result]:
    """A result for each 8x8 cell of a block or part, with an equal share of its SAD."""
    x, y, w, h = result.box
    corners = list(product(range(y, y + h, CELL), range(x, x + w, CELL)))
    share = result.sad // len(corners)
    return [result._replace(box=Box(x, y, CELL, CELL), sad=share) for y, x in corners]


def marked(
    config: Config, threshold: int, current: Samples, reference: Samples, result: Result
) -> Result:
    """Noise alone often gives a vector. A result moves only if staying put would also cost more
    than the threshold, which is given for the area of a cell."""
    box = result.box
    zero_sad = int(np.abs(window.read(current, box) - window.read(reference, box)).sum())
    changed = (zero_sad >> config.threshold_shift) * CELL * CELL > threshold * box.w * box.h
    return result._replace(zero_sad=zero_sad, moving=changed and result.vector != ZERO)


def smoothed(results: list[Result]) -> list[Result]:
    """Each cell takes the median of its 3x3 cells, in raster order. The farther those nine lie
    from that, the lower its confidence. A cell whose vector changes is no longer one to skip."""
    grid = {(one.box.y // CELL, one.box.x // CELL): one for one in results}
    bottom, right = max(grid)
    smooth = []
    for (row, column), own in sorted(grid.items()):
        rows = max(row - 1, 0), row, min(row + 1, bottom)
        columns = max(column - 1, 0), column, min(column + 1, right)
        nine = [grid[at] for at in product(rows, columns)]
        x, y = median(one.vector.x for one in nine), median(one.vector.y for one in nine)
        doubt = QUARTERS * sum(abs(one.vector.x - x) + abs(one.vector.y - y) for one in nine)
        confidence = max(SURE - int(doubt), 0)
        moving = own.moving or sum(one.moving for one in nine) >= MAJORITY
        vector = Vector(x, y)
        skip = own.skip and vector == own.vector
        smooth.append(own._replace(vector=vector, skip=skip, confidence=confidence, moving=moving))
    return smooth


def statistics(config: Config, results: list[Result], moving: int) -> Statistics:
    """Of the results before smoothing."""
    across: Counter[float] = Counter()
    down: Counter[float] = Counter()
    for one in results:
        across[one.vector.x] += one.box.w * one.box.h
        down[one.vector.y] += one.box.w * one.box.h
    sad, zero_sad = sum(one.sad for one in results), sum(one.zero_sad for one in results)
    return Statistics(sad, zero_sad, moving, peak(config, across), peak(config, down))


def peak(config: Config, areas: Counter[float]) -> float:
    """The commonest value, where those a step away count half. A tie goes to the lowest.

    A median would be pulled aside by flat areas, whose vectors scatter.
    """
    step = 1 / 2**config.fraction
    values = sorted({value + near for value in areas for near in (0.0, step)})
    return max(values, key=lambda at: areas[at - step] + 2 * areas[at] + areas[at + step])
