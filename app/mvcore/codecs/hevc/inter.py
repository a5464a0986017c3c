"""Motion compensation (8.5.3.3).

It shares only the taps with the core's interpolation, so that FFmpeg can check each on its own.
"""

from typing import NamedTuple

import numpy as np

from mvcore.codecs.hevc.cells import Box, part_box, parts
from mvcore.codecs.hevc.unit import Unit, clamp, halved
from mvcore.codecs.planes import LUMA, PLANES, Numbers, Planes
from mvcore_model.config import QUARTER_BITS, WHITE
from mvcore_model.host.jit import inner
from mvcore_model.spec.hevc import CHROMA_TAPS, GRAIN, LUMA_TAPS, TAP_BITS, Vector
from mvcore_model.spec.results import Frame

_LUMA_TAPS, _CHROMA_TAPS = np.array(LUMA_TAPS, np.int32), np.array(CHROMA_TAPS, np.int32)


class Reference(NamedTuple):
    """A decoded picture. If a core has `moved` its luma, that plane is the prediction itself."""

    planes: Planes
    moved: bool


def reference_of(decoded: Planes, moved: Frame | None = None) -> Reference:
    luma, cb, cr = decoded
    if moved is not None:
        luma = np.array(moved, np.uint8, order="C")
    return Reference((luma, cb, cr), moved is not None)


@inner
def predict(unit: Unit, reference: Reference, vectors: Numbers, decoded: Planes) -> None:
    """Put a unit's prediction into the `decoded` picture."""
    for part in range(parts(unit)):
        x, y, w, h = part_box(unit, part)
        mvx, mvy = vectors[y // GRAIN, x // GRAIN, 0], vectors[y // GRAIN, x // GRAIN, 1]
        for plane in PLANES:
            shift, moves = halved(plane), plane != LUMA or not reference.moved
            box = x >> shift, y >> shift, w >> shift, h >> shift
            vector = mvx * moves, mvy * moves
            _move(unit, plane, reference.planes[plane], box, vector, decoded[plane])


@inner
def _move(unit: Unit, plane: int, pixels: Frame, box: Box, vector: Vector, out: Frame) -> None:
    """A luma vector counts eighths of a chroma sample. Beyond the picture its edge is repeated."""
    (x, y, w, h), (mvx, mvy) = box, vector
    taps, bits = _LUMA_TAPS if plane == LUMA else _CHROMA_TAPS, QUARTER_BITS + halved(plane)
    across, down, count = taps[mvx % len(taps)], taps[mvy % len(taps)], taps.shape[1]
    left, top = x + (mvx >> bits) - count // 2 + 1, y + (mvy >> bits) - count // 2 + 1
    for v in range(h + count - 1):
        row = pixels[clamp(top + v, 0, len(pixels) - 1)]
        for u in range(w + count - 1):
            unit.line[u] = row[clamp(left + u, 0, len(row) - 1)]
        for u in range(w):
            total = 0
            for tap in range(count):
                total += across[tap] * unit.line[u + tap]
            unit.filtered[v, u] = total
    for v in range(h):
        for u in range(w):
            total = 0
            for tap in range(count):
                total += down[tap] * unit.filtered[v + tap, u]
            rounded = ((total >> TAP_BITS) + (1 << TAP_BITS - 1)) >> TAP_BITS
            out[y + v, x + u] = clamp(rounded, 0, WHITE)
