"""The values of the wavelet domain: ten shifted bands from a frame, and a prediction from them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import WHITE
from mvcore_model.spec.bands import BANDS, DROPPED, LEVELS, band_at
from mvcore_model.spec.lifting import COEFFICIENT_BITS, COEFFICIENTS, GREY, GUARD_BITS
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.tiling import BLOCK

Plane = NDArray[np.int32]
Bands = NDArray[np.signedinteger[Any]]

Y, X = 0, 1
TILE = np.array([[band_at(x, y) for x in range(BLOCK)] for y in range(BLOCK)])


def lift(frame: Frame, band_bits: int) -> Bands:
    """The planes of a frame as they are stored, in the order of `BANDS`."""
    low = (whole_blocks(frame).astype(np.int32) - GREY) << GUARD_BITS
    planes = np.empty((len(BANDS), *low.shape), np.int16)
    for level in range(LEVELS):
        stride = 1 << level
        left, right = split(low, stride, X)
        low, lh = split(left, stride, Y)
        hl, hh = split(right, stride, Y)
        planes[3 * level], planes[3 * level + 1], planes[3 * level + 2] = hl, lh, hh
    planes[-1] = low
    return _narrow(planes) if band_bits == 8 else planes


def predict(reference: Frame, rows: Rows, band_bits: int) -> Frame:
    """The inverse transform of the reference's coefficients, displaced by each block's vector."""
    planes = lift(reference, band_bits)
    coefficients = displace(planes, rows).astype(np.int32)
    if band_bits == 8:
        blocks = (side // BLOCK for side in coefficients.shape)
        coefficients <<= np.tile(np.take(DROPPED, TILE), tuple(blocks))
    for level in reversed(range(LEVELS)):
        lattice = coefficients[:: 1 << level, :: 1 << level]
        _merge(lattice, Y)
        _merge(lattice, X)
    pixels = _round_off(coefficients, GUARD_BITS) + GREY
    return pixels[: reference.shape[Y], : reference.shape[X]].clip(0, WHITE).astype(reference.dtype)


def whole_blocks(frame: Frame) -> Frame:
    """A frame whose last row and column repeat up to whole blocks."""
    return np.pad(frame, [(0, -side % BLOCK) for side in frame.shape], mode="edge")


def displace(planes: NDArray[Any], rows: Rows) -> NDArray[Any]:
    """One plane, in which each position is read from its own band, its block's vector away."""
    _, height, width = planes.shape
    inside = np.arange(BLOCK)
    y = (rows["y"][:, None] + inside)[:, :, None]
    x = (rows["x"][:, None] + inside)[:, None, :]
    mvy, mvx = (rows[axis].astype(np.intp)[:, None, None] for axis in ("mvy", "mvx"))
    displaced = np.zeros((height, width), planes.dtype)
    displaced[y, x] = planes[TILE, (y + mvy).clip(0, height - 1), (x + mvx).clip(0, width - 1)]
    return displaced


def split(plane: Plane, stride: int, axis: int) -> tuple[Plane, Plane]:
    """The low and the high band along one axis. Every sample is kept, so every shift is there."""
    older = newer = plane
    for coefficient in COEFFICIENTS:
        older, newer = newer, older + _term(coefficient, neighbours(newer, stride, axis))
    return newer, older


def neighbours(plane: NDArray[Any], stride: int, axis: int) -> NDArray[Any]:
    """The sum of the samples `stride` before and after. At an edge, one of them counts twice."""
    total = np.empty_like(plane)
    samples, sums = plane.swapaxes(0, axis), total.swapaxes(0, axis)
    np.add(samples[: -2 * stride], samples[2 * stride :], out=sums[stride:-stride])
    sums[:stride] = 2 * samples[stride : 2 * stride]
    sums[-stride:] = 2 * samples[-2 * stride : -stride]
    return total


def _merge(lattice: Plane, axis: int) -> None:
    """Undo a split in place, where low and high samples alternate along the axis."""
    for step in reversed(range(len(COEFFICIENTS))):
        changed = (slice(None),) * axis + (slice(1 - step % 2, None, 2),)
        lattice[changed] -= _term(COEFFICIENTS[step], neighbours(lattice, 1, axis)[changed])


def _term(coefficient: int, total: Plane) -> Plane:
    return _round_off(coefficient * total, COEFFICIENT_BITS)


def _round_off(values: NDArray[Any], bits: Any) -> NDArray[Any]:
    return (values + (1 << bits >> 1)) >> bits


def _narrow(planes: Bands) -> Bands:
    dropped = np.array(DROPPED, np.int16)[:, None, None]
    return _round_off(planes, dropped).clip(-128, 127).astype(np.int8)
