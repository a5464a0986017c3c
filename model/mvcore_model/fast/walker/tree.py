"""A tree block: every unit of its quadtree is searched whole and cut, and the cheapest tiling wins.

A unit's predictor is its parent's whole-pixel vector; the root's is the median of its neighbours'.
"""

import numpy as np

from mvcore_model.fast import neighbours
from mvcore_model.fast.block import Block, cost_of, vector_of
from mvcore_model.fast.control import focus, land, launch, search
from mvcore_model.fast.interpolator import PIXEL
from mvcore_model.fast.selector.screen import legal
from mvcore_model.fast.walker.output import emit
from mvcore_model.host.jit import inner
from mvcore_model.timing.record import Record


@inner
def walk_tree(block: Block, rows: np.ndarray, ready: np.ndarray) -> None:
    at = block.state
    clock = chosen = 0
    for number, part in enumerate(block.parts):
        focus(block, part, 0)
        _predict(block, part)
        launch(block, number, clock + block.latency.walk)
        search(block, block.found[number])
        clock = land(block, number)
        _weigh(block, number, chosen)
        if part.cut == 0:
            block.units[part.level].whole = at.whole
        for level in range(part.level, part.level - part.closes, -1):
            chosen = _close(block, level, level == part.level, chosen)
    clock += block.latency.weigh + block.latency.close * len(block.units)
    neighbours.remember(block, block.units[0].whole)
    for number in block.chosen[:chosen]:
        emit(block, block.parts[number], 0, block.found[number], clock, rows, ready)


@inner
def _predict(block: Block, part: Record) -> None:
    """Set the predictor, and under adaptive range narrow a cut's search around it."""
    at = block.state
    if part.cut == 0:
        x, y = (
            vector_of(block.units[part.level - 1].whole) if part.level else neighbours.median(block)
        )
        at.predicted_x, at.predicted_y = (x, y) if legal(block, PIXEL * x, PIXEL * y) else (0, 0)
    elif block.config.adaptive_range and block.settings.range_adapts:
        x, y = vector_of(block.units[part.level].whole)
        at.radius = max(abs(x - at.predicted_x), abs(y - at.predicted_y)) + part.margin
        at.left = max(at.left, at.predicted_x - at.radius)
        at.right = min(at.right, at.predicted_x + at.radius)
        at.top = max(at.top, at.predicted_y - at.radius)
        at.bottom = min(at.bottom, at.predicted_y + at.radius)


@inner
def _weigh(block: Block, number: int, chosen: int) -> None:
    """Keep the cheapest of a unit's own cuts."""
    part, cost, charge = (
        block.parts[number],
        cost_of(block.found[number].key),
        block.settings.split_cost,
    )
    unit = block.units[part.level]
    if part.cut == 0:
        unit.cost, unit.first, unit.end = cost, number, number + 1
        unit.quarters, unit.mark = charge, chosen
    elif part.cut % 2 == 0:
        cost += cost_of(block.found[number - 1].key) + charge
        if cost < unit.cost:
            unit.cost, unit.first, unit.end = cost, number - 1, number + 1


@inner
def _close(block: Block, level: int, leaf: bool, chosen: int) -> int:
    """Choose between a unit's own best and its quarters'. Gives the number of parts chosen."""
    unit = block.units[level]
    cost = unit.quarters
    if leaf or unit.cost <= cost:
        cost, chosen = unit.cost, unit.mark
        for number in range(unit.first, unit.end):
            block.chosen[chosen] = number
            chosen += 1
    if level:
        block.units[level - 1].quarters += cost
    return chosen
