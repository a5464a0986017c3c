"""A picture's one slice: each coding unit is decided, written and reconstructed in turn.

The coder has no search of its own, for it measures the core. It takes the core's units and parts,
and predicts them by the core's vectors and by no others. It decides only whether a residual pays
and whether intra is better, by a *cost*: the squared error plus `weight` times CABAC's bits.
"""

import math
from typing import NamedTuple

import numpy as np

from mvcore.codecs.bits import Bytes
from mvcore.codecs.hevc import inter, intra, transform
from mvcore.codecs.hevc.bins import Bins
from mvcore.codecs.hevc.cabac import Cabac, bits_of, new_cabac, write
from mvcore.codecs.hevc.cells import Cells, absent_cells, leave, take_vectors
from mvcore.codecs.hevc.inter import Reference
from mvcore.codecs.hevc.motion import Motion
from mvcore.codecs.hevc.residual import add_levels
from mvcore.codecs.hevc.syntax import list_unit
from mvcore.codecs.hevc.unit import (
    DC,
    INTER,
    INTRA,
    PCM,
    PLANAR,
    Unit,
    block_corner,
    block_side,
    blocks,
    clamp,
    halved,
)
from mvcore.codecs.planes import LUMA, PLANES, Planes
from mvcore_model.config import WHITE
from mvcore_model.host.jit import compiled, inner
from mvcore_model.spec.results import Frame

_RAW_BITS = 12  # of a pixel

# The ways to code a unit: its kind, its intra mode, and whether it may have levels. A unit that the
# core makes intra has only the first two. Of equal costs the later wins.
_WAYS = ((INTRA, PLANAR, 1), (INTRA, DC, 1), (INTER, DC, 1), (INTER, DC, 0))
_INTRA_WAYS = 2


class Slice(NamedTuple):
    data: bytes
    bins: int
    decoded: Planes
    intra: float  # the share of the picture


class _Picture(NamedTuple):
    source: Planes
    decoded: Planes
    reference: Reference
    motion: Motion
    cells: Cells


class _Coder(NamedTuple):
    bins: Bins
    cabac: Cabac
    weight: float


def code_slice(source: Planes, reference: Reference | None, motion: Motion, qp: int) -> Slice:
    """`source` is uncropped. Without a reference it becomes an I picture."""
    height, width = source[0].shape
    unit = Unit.zeros(1)[0]
    unit.qp, unit.predicted = qp, reference is not None
    luma, cb, cr = map(np.empty_like, source)
    decoded, cells = (luma, cb, cr), absent_cells(width, height)
    picture = _Picture(source, decoded, reference or Reference(source, False), motion, cells)
    cabac = new_cabac(qp, reference is not None)
    coder = _Coder(Bins.zeros(1)[0], cabac, weight=0.038 * math.exp(0.234 * qp))
    out = np.zeros(2 * luma.size * _RAW_BITS // 8, np.uint8)  # no unit is much larger than PCM
    intra = _code_units(unit, picture, coder, out)
    return Slice(out[: cabac.at // 8].tobytes(), int(cabac.bins), decoded, intra / luma.size)


@compiled
def _code_units(unit: Unit, picture: _Picture, coder: _Coder, out: Bytes) -> int:
    """Gives the area of those that are not inter."""
    intra = 0
    for x, y, side, cut, kind in picture.motion.units:
        unit.x, unit.y, unit.side, unit.cut, unit.kind = x, y, side, cut, kind
        # PCM where it costs less, which also keeps a CTU within the bits that the profile allows.
        if kind != PCM and _decide(unit, picture, coder) <= coder.weight * _RAW_BITS * side**2:
            write(coder.cabac, coder.bins, out)
            leave(unit, picture.cells)
        else:
            _write_pcm(unit, picture, coder, out)
        intra += side**2 * (unit.kind != INTER)
    return intra


@inner
def _decide(unit: Unit, picture: _Picture, coder: _Coder) -> float:
    """Leave a unit reconstructed in its cheapest way, with its bins listed. Gives the cost."""
    ways = _INTRA_WAYS
    if unit.kind == INTER:
        take_vectors(unit, picture.cells, picture.motion.vectors)
        ways = len(_WAYS)
    best, lowest = 0, math.inf
    for way in range(ways):
        cost = _try(unit, _WAYS[way], picture, coder)
        if cost <= lowest:
            best, lowest = way, cost
    return lowest if best == ways - 1 else _try(unit, _WAYS[best], picture, coder)


@inner
def _try(unit: Unit, way: tuple[int, int, int], picture: _Picture, coder: _Coder) -> float:
    """Reconstruct a unit in one way, and list its bins. Gives the cost."""
    unit.kind, unit.mode, takes_levels = way
    if unit.kind == INTER:
        inter.predict(unit, picture.reference, picture.motion.vectors, picture.decoded)
    error = 0
    for plane in PLANES:
        source, decoded, unit.coded[plane] = picture.source[plane], picture.decoded[plane], 0
        for block in range(blocks(unit, plane)):
            if unit.kind == INTRA:
                intra.predict(unit, plane, block, decoded)
            error += _correct(unit, plane, block, source, decoded, coder, takes_levels)
    list_unit(coder.bins, unit, picture.cells, picture.source)
    return error + coder.weight * bits_of(coder.cabac, coder.bins)


@inner
def _correct(
    unit: Unit, plane: int, block: int, source: Frame, decoded: Frame, coder: _Coder, may: int
) -> int:
    """Add a residual to a block's prediction, if it `may` have one and that pays for its levels.
    Gives the squared error that is left."""
    (x, y), side = block_corner(unit, plane, block), block_side(unit, plane)
    levels, without, error = unit.levels[plane, block], 0, 0
    for v in range(side):
        wanted, predicted = source[y + v, x:], decoded[y + v, x:]
        for u in range(side):
            unit.block[v, u] = np.int32(wanted[u]) - np.int32(predicted[u])
            without += unit.block[v, u] ** 2
    if not (may and transform.quantise(unit, plane, levels)):
        return without
    transform.restore(unit, plane, levels)
    for v in range(side):
        wanted, predicted = source[y + v, x:], decoded[y + v, x:]
        for u in range(side):
            unit.block[v, u] = clamp(predicted[u] + unit.block[v, u], 0, WHITE)
            error += (wanted[u] - unit.block[v, u]) ** 2
    coder.bins.count = 0
    add_levels(coder.bins, levels, side, halved(plane))
    if error + coder.weight * bits_of(coder.cabac, coder.bins) >= without:
        return without
    unit.coded[plane] |= 1 << block
    for v in range(side):
        for u in range(side):
            decoded[y + v, x + u] = unit.block[v, u]
    return error


@inner
def _write_pcm(unit: Unit, picture: _Picture, coder: _Coder, out: Bytes) -> None:
    """A unit that is too large for PCM becomes four."""
    unit.kind = PCM
    left, top, count = unit.x, unit.y, blocks(unit, LUMA)
    unit.side = block_side(unit, LUMA)
    for block in range(count):
        unit.x, unit.y = left + block % 2 * unit.side, top + block // 2 * unit.side
        for plane in PLANES:
            (x, y), side = block_corner(unit, plane, 0), block_side(unit, plane)
            for v in range(y, y + side):
                for u in range(x, x + side):
                    picture.decoded[plane][v, u] = picture.source[plane][v, u]
        list_unit(coder.bins, unit, picture.cells, picture.source)
        write(coder.cabac, coder.bins, out)
        leave(unit, picture.cells)
