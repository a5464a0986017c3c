"""The walker: the blocks of a frame, and the parts of a tree block.

A tree block, a unit and a part are HEVC's CTU, CU and PU. A unit is searched whole, then in two
parts for each cut, and then as four smaller units. Adaptive range is from "Fast Motion Estimation
Using Adaptive Search Range for HEVC": if the whole unit's vector lies near its predictor, those of
its parts will too, so they search only there.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from mvcore_model.config import SKEW, Config
from mvcore_model.reference import decide
from mvcore_model.reference.blocks import ZERO, Box, Vector
from mvcore_model.reference.decide import Choice
from mvcore_model.reference.selector import Limits, limits_of, square
from mvcore_model.spec.parts import Cut, cuts
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import SMALLEST_UNIT


class Part(NamedTuple):
    """One search to run: on a whole block, or on a part of one."""

    box: Box
    predictor: Vector
    limits: Limits
    radius: int  # the range, or less under adaptive range


class Searched(NamedTuple):
    """What one search leads to."""

    tiling: Choice  # the part itself, or its shared split
    integer_vector: Vector  # the winner in whole pixels, which later searches start from
    integer_cost: int  # its cost, on the scale of thresholds
    points: int  # distinct candidates scored
    work: int  # differences computed


class Walk(NamedTuple):
    """A unit's cheapest tiling, and every search that led to it. The whole unit's is the first."""

    tiling: Choice
    searches: list[Searched]


def batches(config: Config, size: tuple[int, int]) -> Iterator[list[Box]]:
    """A frame's blocks, in the groups that are searched together. Tiles come in raster order, and
    so do the blocks in each, unless the order is skewed or HEVC's."""
    if config.skewed:
        yield from _skewed(config, size)
        return
    (width, height), (across, down), side = size, config.tile, config.block
    for top, left in product(range(0, height, down), range(0, width, across)):
        if config.merges:
            units = _quarters(Box(left, top, across, down))
            blocks = (block for unit in units for block in _quarters(unit))
            yield from ([block] for block in blocks if block.x < width and block.y < height)
            continue
        for y in range(top, min(top + down, height), side):
            row = [Box(x, y, side, side) for x in range(left, min(left + across, width), side)]
            for first in range(0, len(row), config.overlap):
                yield row[first : first + config.overlap]


def _skewed(config: Config, size: tuple[int, int]) -> Iterator[list[Box]]:
    """A row of tiles is a wavefront: each step goes down its rows, and to the left with each. So a
    block comes after its neighbours to the left and above, and seldom right after one of them."""
    (width, height), (across, down), side = size, config.tile, config.block
    steps = config.tiles(*size)[0] + SKEW * (config.tile_rows - 1)
    for top, step, row in product(range(0, height, down), range(steps), range(config.tile_rows)):
        left, y = (step - SKEW * row) * across, top + row * side
        if 0 <= left < width and y < height:
            yield [Box(x, y, side, side) for x in range(left, min(left + across, width), side)]


def walk(
    config: Config,
    settings: Settings,
    size: tuple[int, int],
    search: Callable[[Part], Searched],
    unit: Box,
    predictor: Vector,
) -> Walk:
    """Search a unit in each way that it may be cut. Without the serial walk, that is one search.

    A unit that does not fit the picture is its quarters, and the smallest is nothing.
    It is searched all the same, since it predicts its quarters.
    """
    limits = limits_of(config, size, unit)
    if config.tiling.tree and not limits.allow(predictor):
        predictor = ZERO
    whole = search(Part(unit, predictor, limits, config.range))
    tilings, searches = [whole.tiling], [whole]
    width, height = config.tiling.reported(size)
    fits = unit.x + unit.w <= width and unit.y + unit.h <= height
    if not config.tiling.serial_walk or unit.w == SMALLEST_UNIT:
        return Walk(whole.tiling if fits else Choice(0, []), searches)

    def part_of(cut: Cut) -> Part:
        box = _box(unit, cut)
        part = Part(box, predictor, limits_of(config, size, box), config.range)
        adapts = config.adaptive_range and settings.range_adapts
        return narrowed(part, whole.integer_vector, cut.margin) if adapts else part

    _, *pieces = cuts(config)
    for pair in zip(pieces[::2], pieces[1::2], strict=True):
        results = [search(part_of(cut)) for cut in pair]
        tilings.append(decide.joined([one.tiling for one in results], settings.split_cost))
        searches += results

    # A smaller unit is predicted by its parent.
    quarters = [
        walk(config, settings, size, search, box, whole.integer_vector) for box in _quarters(unit)
    ]
    tilings.append(decide.joined([quarter.tiling for quarter in quarters], settings.split_cost))
    searches += [result for quarter in quarters for result in quarter.searches]
    return Walk(decide.cheapest(tilings) if fits else tilings[-1], searches)


def narrowed(part: Part, unit_vector: Vector, margin: int) -> Part:
    """Adaptive range: only a margin farther from the predictor than the whole unit's vector is."""
    predictor = part.predictor
    radius = int(max(abs(unit_vector.x - predictor.x), abs(unit_vector.y - predictor.y))) + margin
    limits = part.limits.within(square(predictor, radius))
    return Part(part.box, predictor, limits, min(radius, part.radius))


def _box(unit: Box, cut: Cut) -> Box:
    quarter = unit.w // 4
    return Box(unit.x + cut.x * quarter, unit.y + cut.y * quarter, cut.w * quarter, cut.h * quarter)


def _quarters(unit: Box) -> list[Box]:
    half = unit.w // 2
    return [Box(unit.x + x, unit.y + y, half, half) for y in (0, half) for x in (0, half)]
