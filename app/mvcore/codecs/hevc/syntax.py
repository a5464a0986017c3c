"""The bins of a coding unit (7.3.8), from the splits that lead to it down to its blocks."""

from mvcore.codecs.hevc import bins as ctx
from mvcore.codecs.hevc.bins import BYPASS, RAW, TERMINATE, Bins, add, add_bits, add_exp_golomb
from mvcore.codecs.hevc.cells import Cells, cell_at, is_one_merge, is_skipped, parts
from mvcore.codecs.hevc.residual import add_levels
from mvcore.codecs.hevc.unit import (
    DC,
    INTER,
    LARGEST_BLOCK,
    NO_MERGE,
    PCM,
    Unit,
    block_corner,
    block_side,
    blocks,
    halved,
    has_levels,
)
from mvcore.codecs.planes import CB, CR, LUMA, PLANES, Planes
from mvcore_model.config import DEPTH
from mvcore_model.host.jit import inner
from mvcore_model.spec import hevc
from mvcore_model.spec.hevc import MERGE_CANDIDATES, TREE, WHOLE
from mvcore_model.tiling import SMALLEST_UNIT


@inner
def list_unit(bins: Bins, unit: Unit, cells: Cells, source: Planes) -> None:
    """Make `bins` those of a unit. The last of a CTU ends with end_of_slice_segment_flag."""
    height, width = source[LUMA].shape
    bins.count = 0
    _add_splits(bins, unit, cells, width, height)
    if unit.predicted:
        left, above = cell_at(cells, unit.x - 1, unit.y), cell_at(cells, unit.x, unit.y - 1)
        add(bins, ctx.CU_SKIP + left.skipped + above.skipped, is_skipped(unit))
    if is_skipped(unit):
        _add_merge_index(bins, unit.merge[0])
    else:
        if unit.predicted:
            add(bins, ctx.PRED_MODE, unit.kind != INTER)
        if unit.kind == INTER:
            _add_inter(bins, unit)
        else:
            _add_intra(bins, unit, cells, source)
    right, bottom = unit.x + unit.side, unit.y + unit.side
    if (right % TREE == 0 or right == width) and (bottom % TREE == 0 or bottom == height):
        add(bins, TERMINATE, right == width and bottom == height)


@inner
def _add_splits(bins: Bins, unit: Unit, cells: Cells, width: int, height: int) -> None:
    """For each node of the quadtree that begins with this unit. One across an edge needs none."""
    left, above = cell_at(cells, unit.x - 1, unit.y), cell_at(cells, unit.x, unit.y - 1)
    for size in (TREE, TREE // 2, TREE // 4):
        begins = size >= unit.side and unit.x % size == 0 and unit.y % size == 0
        if begins and unit.x + size <= width and unit.y + size <= height:
            smaller = int(left.unit_size < size) + int(above.unit_size < size)
            add(bins, ctx.SPLIT_CU + smaller, size > unit.side)


@inner
def _add_intra(bins: Bins, unit: Unit, cells: Cells, source: Planes) -> None:
    if unit.side == SMALLEST_UNIT:
        add(bins, ctx.PART_MODE, 1)
    if unit.side <= LARGEST_BLOCK:
        add(bins, TERMINATE, unit.kind == PCM)
    if unit.kind == PCM:
        _add_samples(bins, unit, source)
        return
    # Planar and DC are always the two most probable modes: the left one first, if they differ.
    left = cell_at(cells, unit.x - 1, unit.y).mode
    above = cell_at(cells, unit.x, unit.y - 1).mode if unit.y % TREE else DC
    is_second = unit.mode == DC if left == above else unit.mode != left
    add(bins, ctx.PREV_INTRA_LUMA_PRED, 1)
    add(bins, BYPASS, is_second)
    if is_second:
        add(bins, BYPASS, 0)
    add(bins, ctx.INTRA_CHROMA_PRED_MODE, 0)  # that of luma
    _add_blocks(bins, unit)


@inner
def _add_samples(bins: Bins, unit: Unit, source: Planes) -> None:
    for plane in PLANES:
        (x, y), side = block_corner(unit, plane, 0), block_side(unit, plane)
        for v in range(y, y + side):
            for u in range(x, x + side):
                add_bits(bins, RAW, source[plane][v, u], DEPTH)


@inner
def _add_inter(bins: Bins, unit: Unit) -> None:
    _add_shape(bins, unit.cut, unit.side)
    for part in range(parts(unit)):
        add(bins, ctx.MERGE, unit.merge[part] != NO_MERGE)
        if unit.merge[part] != NO_MERGE:
            _add_merge_index(bins, unit.merge[part])
        else:
            _add_difference(bins, unit.mvd[part, 0], unit.mvd[part, 1])
            add(bins, ctx.MVP, unit.predictor[part])
    if not is_one_merge(unit):
        add(bins, ctx.RQT_ROOT_CBF, has_levels(unit))
    if has_levels(unit):
        _add_blocks(bins, unit)


@inner
def _add_shape(bins: Bins, shape: int, size: int) -> None:
    add(bins, ctx.PART_MODE, shape == WHOLE)
    if shape == WHOLE:
        return
    add(bins, ctx.PART_MODE + 1, shape in (hevc.TOP_BOTTOM, hevc.THIN_TOP, hevc.THIN_BOTTOM))
    in_halves = shape in (hevc.TOP_BOTTOM, hevc.LEFT_RIGHT)
    if size > SMALLEST_UNIT:
        add(bins, ctx.PART_MODE + 3, in_halves)
    if not in_halves:
        add(bins, BYPASS, shape in (hevc.THIN_BOTTOM, hevc.THIN_RIGHT))


@inner
def _add_merge_index(bins: Bins, index: int) -> None:
    for step in range(min(index + 1, MERGE_CANDIDATES - 1)):
        add(bins, BYPASS if step else ctx.MERGE_IDX, step < index)


@inner
def _add_difference(bins: Bins, across: int, down: int) -> None:
    for axis in (across, down):
        add(bins, ctx.MVD_GREATER0, axis != 0)
    for axis in (across, down):
        if axis:
            add(bins, ctx.MVD_GREATER1, abs(axis) > 1)
    for axis in (across, down):
        if abs(axis) > 1:
            add_exp_golomb(bins, abs(axis) - 2, 1)
        if axis:
            add(bins, BYPASS, axis < 0)


@inner
def _add_blocks(bins: Bins, unit: Unit) -> None:
    """The transform tree. Four blocks of chroma have a flag for all and one for each. A single one
    follows the last of luma."""
    count, shared = blocks(unit, LUMA), blocks(unit, LUMA) - blocks(unit, CB)
    has_chroma = (unit.coded[CB] | unit.coded[CR]) != 0
    for plane in (CB, CR):
        add(bins, ctx.CBF_CHROMA, unit.coded[plane] != 0)
    for block in range(count):
        for plane in (CB, CR):
            if blocks(unit, plane) > 1 and unit.coded[plane]:
                add(bins, ctx.CBF_CHROMA + 1, unit.coded[plane] >> block & 1)
        if count > 1 or has_chroma or unit.kind != INTER:  # else luma must have the levels
            add(bins, ctx.CBF_LUMA + (count == 1), unit.coded[LUMA] >> block & 1)
        for plane in PLANES:
            own = block - shared * halved(plane)
            if own >= 0 and unit.coded[plane] >> own & 1:
                add_levels(bins, unit.levels[plane, own], block_side(unit, plane), halved(plane))
