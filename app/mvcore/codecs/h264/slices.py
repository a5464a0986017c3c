"""A picture's slices: each macroblock is decided, written and reconstructed in turn.

The coder has no search of its own and no rate-distortion decisions, for it measures the core.
Like a hardware encoder, it predicts a macroblock by the core's vectors and by no others.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mvcore.codecs.bits import Bytes, packed, put
from mvcore.codecs.h264 import inter, intra, residual, syntax, vectors
from mvcore.codecs.h264.cavlc import put_ue
from mvcore.codecs.h264.inter import Reference
from mvcore.codecs.h264.macroblock import I_16X16, I_PCM, P_SKIP, Macroblock, load, locate, store
from mvcore.codecs.h264.motion import Motion
from mvcore.codecs.h264.transform import satd
from mvcore.codecs.h264.vectors import INTRA, Cells
from mvcore.codecs.planes import CB, CR, LUMA, Numbers, Planes
from mvcore.codecs.quarters import lambda_for
from mvcore_model.host.jit import compiled, inner

_MOST_BITS = 3200  # that the standard allows a macroblock
_SPARE_BYTES = 4096  # for the header, and for a macroblock that turns out too long

_NO_REFERENCE = Reference(np.empty((2, 2, 0, 0), np.uint8), *np.empty((3, 0, 0), np.uint8))


class Slices(NamedTuple):
    payloads: list[bytes]
    decoded: Planes
    intra: float  # the share of the picture's macroblocks


def code_slices(
    headers: Mapping[int, str], source: Planes, reference: Reference | None, motion: Motion, qp: int
) -> Slices:
    """`headers` are in zeros and ones, by their slices' first macroblocks. `source` is in whole
    macroblocks."""
    rows, columns = motion.kinds.shape
    mb = Macroblock.zeros(1)[0]
    mb.qp, mb.predicted = qp, reference is not None
    luma, cb, cr = map(np.empty_like, source)
    cells = vectors.absent_cells(rows, columns)
    counts = np.zeros((len(source), 4 * rows, 4 * columns), np.int32)
    picture = _Picture(source, (luma, cb, cr), reference or _NO_REFERENCE, motion, cells)
    payloads, intra = [], 0
    for first, end in pairwise([*headers, rows * columns]):
        header, row = headers[first], first // columns
        out = np.zeros((end - first) * (_MOST_BITS // 8 + 1) + _SPARE_BYTES, np.uint8)
        out[: len(packed(header))] = list(packed(header))
        cells[max(2 * row - 2, 0) : 2 * row + 2] = 0  # those of other slices are absent
        bits, more = _put_slice_data(
            out, len(header), (first, end), mb, picture, counts, lambda_for(qp)
        )
        payloads.append(out[: -(-bits // 8)].tobytes())
        intra += more
    return Slices(payloads, picture.decoded, intra / (rows * columns))


class _Picture(NamedTuple):
    source: Planes
    decoded: Planes
    reference: Reference
    motion: Motion
    cells: Cells


@compiled
def _put_slice_data(
    out: Bytes,
    at: int,
    span: tuple[int, int],
    mb: Macroblock,
    picture: _Picture,
    counts: Numbers,
    lambda_: int,
) -> tuple[int, int]:
    """Gives the bit after its end, and how many of its macroblocks are intra."""
    skipped = intras = 0
    for address in range(span[0], span[1]):
        locate(mb, address, span[0], picture.motion.kinds.shape[1])
        load(mb, picture.source)
        _decide(mb, picture, lambda_)
        if mb.kind == P_SKIP:
            skipped += 1
        else:
            if mb.predicted:
                at, skipped = put_ue(out, at, skipped), 0
            at = _put_coded(out, at, mb, counts)
        if mb.kind in (I_16X16, I_PCM):
            vectors.fill(mb, picture.cells, INTRA, (0, 0))
            intras += 1
        store(mb, picture.decoded)
    if skipped:
        at = put_ue(out, at, skipped)
    return put(out, at, 1, 1), intras  # rbsp_stop_one_bit


@inner
def _decide(mb: Macroblock, picture: _Picture, lambda_: int) -> None:
    """Settle a macroblock's kind, and leave its prediction in `mb.samples`."""
    _, decoded, reference, motion, cells = picture
    mb.kind, mb.drops_luma = motion.kinds[mb.row, mb.column], False
    if mb.kind == I_PCM:
        return
    if mb.kind != I_16X16:
        vectors.take(mb, cells, motion.vectors)
        if vectors.is_at_skip_vector(mb, cells) and _tries_skip(mb, picture):
            return
    intra_cost = intra.choose_mode(mb, decoded[LUMA])
    if mb.kind != I_16X16:
        inter.predict(mb, reference, cells)
        if satd(mb) + lambda_ * syntax.motion_bits(mb) <= intra_cost:
            return
    mb.kind = I_16X16
    intra.predict_luma(mb, decoded[LUMA], mb.intra_mode)
    for plane in (CB, CR):
        intra.predict_chroma(mb, decoded[plane], plane)


@inner
def _tries_skip(mb: Macroblock, picture: _Picture) -> bool:
    """Skip a macroblock that lies at the skip vector, if no level is left. Gives whether it is
    settled. A core sees only luma, so its `skip` keeps the levels of chroma."""
    mb.drops_luma = picture.motion.skips[mb.row, mb.column]
    inter.predict(mb, picture.reference, picture.cells)
    residual.quantise(mb)
    if mb.luma_pattern == 0 and mb.chroma_pattern == 0:
        mb.kind = P_SKIP
    return mb.kind == P_SKIP or mb.drops_luma != 0


@inner
def _put_coded(out: Bytes, at: int, mb: Macroblock, counts: Numbers) -> int:
    """Write and reconstruct a macroblock. One that breaks a limit of the standard becomes I_PCM."""
    if mb.kind != I_PCM:
        residual.quantise(mb)
        if residual.reconstruct(mb):
            end = syntax.put_macroblock(out, at, mb, counts)
            if end - at <= _MOST_BITS:
                return end
            _erase(out, at, end)
    mb.kind = I_PCM
    return syntax.put_pcm(out, at, mb, counts)


@inner
def _erase(out: Bytes, start: int, end: int) -> None:
    out[start // 8] &= 0xFF00 >> start % 8
    for byte in range(start // 8 + 1, end // 8 + 1):
        out[byte] = 0
