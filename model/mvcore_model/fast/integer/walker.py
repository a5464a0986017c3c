"""The walker: the order of a frame's searches, and the context of each.

A span is the few blocks of a row that are searched together, or a tree block. A batch is the same
part of each of its blocks.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.address import address_of
from mvcore_model.fast.coarse import Seed
from mvcore_model.fast.controls import Control
from mvcore_model.fast.integer.block import Block, Hints, Limits, Shape, legal
from mvcore_model.fast.integer.neighbours import Store, median, recall
from mvcore_model.fast.order import Vector, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.host.jit import inline, inner
from mvcore_model.search.table import SEEDS
from mvcore_model.spec import parts
from mvcore_model.spec.order import order
from mvcore_model.structs import Array, Struct

# In place of a part's number.
NO_PART = -1

_SEEDS = len(SEEDS)


class Part(Struct):
    """As in `spec.parts`."""

    x: int
    y: int
    w: int
    h: int
    rows: int
    per_group: int
    beats: int
    load: int
    cut: int
    margin: int  # in quarter pixels
    guide: int  # the earlier part that it follows: a cut's whole unit, or a unit's parent


class Span(Struct):
    column: int  # of its first block
    row: int
    blocks: int
    before: int  # how many blocks are searched before them


class Grid(Struct):
    columns: int  # of blocks, or tree blocks
    rows: int
    side: int  # of each, in pixels
    reach_x: int  # the range, in quarter pixels
    reach_y: int
    inside: bool  # whether a candidate must lie inside the grid
    tree: bool  # then a predictor must be legal
    narrows: bool  # whether the range adapts


class Walker(NamedTuple):
    grid: Grid
    spans: Array[Span]
    parts: Array[Part]
    store: Store
    seeds: Array[Seed]
    controls: Array[Control]


def spans_of(config: Config, size: tuple[int, int]) -> Array[Span]:
    x, y, blocks, *_ = order(config, size)
    spans = Span.zeros(len(blocks))
    spans["column"][:], spans["row"][:] = x // config.block, y // config.block
    spans["blocks"][:], spans["before"][:] = blocks, np.cumsum(blocks) - blocks
    return spans


def parts_of(listed: Sequence[parts.Part]) -> Array[Part]:
    units, records = {-1: NO_PART}, []  # the latest unit at each depth
    for number, part in enumerate(listed):
        guide = units[part.depth if part.cut else part.depth - 1]
        units[part.depth] = number - part.cut
        shape = part.w, part.h, part.rows, part.per_group, part.beats, part.load
        records.append((part.x, part.y, *shape, part.cut, QUARTERS * part.margin, guide))
    return cast(Array[Part], np.array(records, Part.dtype))


@inner
def context(walker: Walker, column: int, row: int, part: Part, earlier: Array[Outcome]) -> Block:
    """Of a part of a block, whose outcomes so far are `earlier`.

    The whole block's predictor is the median of its neighbours, a smaller unit's is its parent's
    integer vector, and a cut's is its unit's predictor.
    """
    grid = walker.grid
    x, y = column * grid.side + part.x, row * grid.side + part.y
    controls = walker.controls[row * grid.columns + column :]
    control = controls[0]
    limits = _controlled(_limits(grid, x, y, part), control)
    given = _nearest(limits, control.hint_x, control.hint_y)
    neighbours, costs, threshold = recall(walker.store, column, row)
    if part.cut:
        unit = earlier[part.guide]
        predictor = unit.predictor_x, unit.predictor_y
        if grid.narrows:
            limits = _narrowed(limits, predictor, vector_of(unit.integer), part.margin)
    else:
        whole = part.guide == NO_PART
        predictor = median(neighbours) if whole else vector_of(earlier[part.guide].integer)
        if grid.tree and not legal(address_of(limits), predictor[0], predictor[1]):
            predictor = 0, 0
    shape = Shape(part.w, part.h, part.rows, part.per_group, part.beats)
    seeds = walker.seeds[_SEEDS * (row * grid.columns + column) :]
    hints = Hints(neighbours, costs, seeds[:_SEEDS], predictor, given, threshold)
    return Block(x, y, shape, limits, hints, controls[:1])


@inline
def _controlled(room: Limits, control: Control) -> Limits:
    """Each limit moves into the room. Where two then cross, the left or the top one holds."""
    left, top = _nearest(room, control.left, control.top)
    right, bottom = _nearest(room, control.right, control.bottom)
    return Limits(left, max(left, right), top, max(top, bottom), room.radius)


@inline
def _nearest(limits: Limits, x: int, y: int) -> Vector:
    return min(max(x, limits.left), limits.right), min(max(y, limits.top), limits.bottom)


@inline
def _limits(grid: Grid, x: int, y: int, part: Part) -> Limits:
    across, down = grid.reach_x, grid.reach_y
    if not grid.inside:
        return Limits(-across, across, -down, down, across)
    right, below = grid.side * grid.columns - part.w - x, grid.side * grid.rows - part.h - y
    return Limits(
        max(-across, -QUARTERS * x),
        min(across, QUARTERS * right),
        max(-down, -QUARTERS * y),
        min(down, QUARTERS * below),
        across,
    )


@inline
def _narrowed(limits: Limits, predictor: Vector, unit: Vector, margin: int) -> Limits:
    """Adaptive range: a cut searches as far from the predictor as its unit went, and a margin."""
    x, y = predictor
    radius = max(abs(unit[0] - x), abs(unit[1] - y)) + margin
    return Limits(
        max(limits.left, x - radius),
        min(limits.right, x + radius),
        max(limits.top, y - radius),
        min(limits.bottom, y + radius),
        radius,
    )
