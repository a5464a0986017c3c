"""The centre of a piece, from the gradients at its whole-pixel winner."""

from numba import types

from mvcore_model.fast.order import Vector, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window, displacement, position
from mvcore_model.host.jit import inline, inner
from mvcore_model.spec.parts import GRAIN
from mvcore_model.spec.quarter import (
    DAMPING,
    FARTHEST,
    GAIN_BITS,
    GRADIENT_ROWS,
    STRIDE_BITS,
    STRIDES,
)


@inner
def centre_of(window: Window, piece: Outcome) -> Vector:
    (x, y), stride, theirs = vector_of(piece.integer), window.stride, window.reference
    corner, moved = position(window, piece.x, piece.y), displacement(stride, x, y)
    xx, yy, xy, xe, ye = DAMPING, DAMPING, 0, 0, 0
    for top in range(0, piece.h, GRAIN):
        for row in GRADIENT_ROWS:
            start = corner + (top + row) * stride
            for here in range(start, start + piece.w):
                there = here + moved
                across = _difference(theirs[there + 1], theirs[there - 1])
                down = _difference(theirs[there + stride], theirs[there - stride])
                error = _difference(window.current[here], theirs[there])
                xx, yy, xy = xx + across * across, yy + down * down, xy + across * down
                xe, ye = xe + across * error, ye + down * error
    right, lower = _solve(xx, yy, xy, xe << GAIN_BITS, ye << GAIN_BITS)
    x, y = x + _clamp(right, -FARTHEST, FARTHEST), y + _clamp(lower, -FARTHEST, FARTHEST)
    return _clamp(x, piece.left, piece.right), _clamp(y, piece.top, piece.bottom)


@inline
def _solve(xx: int, yy: int, xy: int, xe: int, ye: int) -> Vector:
    x = y = 1 << STRIDE_BITS - 1
    for stride in STRIDES:
        both = xy * stride >> STRIDE_BITS
        sign = 1 if xe >= 0 else -1
        x, xe, ye = x + sign * stride, xe - sign * (xx * stride >> STRIDE_BITS), ye - sign * both
        sign = 1 if ye >= 0 else -1
        y, xe, ye = y + sign * stride, xe - sign * both, ye - sign * (yy * stride >> STRIDE_BITS)
    return x >> STRIDE_BITS, y >> STRIDE_BITS


@inline
def _difference(a: int, b: int) -> int:
    """Of two unsigned samples."""
    return types.int64(a) - types.int64(b)


@inline
def _clamp(value: int, lowest: int, highest: int) -> int:
    return min(max(value, lowest), highest)
