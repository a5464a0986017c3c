"""Intra or inter."""

from numba import types

from mvcore_model.config import INTER_FLOOR
from mvcore_model.fast.address import address_of
from mvcore_model.fast.measures import sums, variance
from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import compiled, inner
from mvcore_model.structs import Array
from mvcore_model.tiling import BLOCK


@compiled
def mark_intra(window: Window, by_variance: bool, bias: int, outcomes: Array[Outcome]) -> None:
    """Mark the blocks that are cheaper to code on their own than from their vectors. The error is
    the sum of the squared differences, as in TM5, or their variance."""
    samples = address_of(window)
    for outcome in outcomes:
        corner, (x, y) = position(samples, outcome.x, outcome.y), vector_of(outcome.winner)
        _, total, squares = sums(samples, corner, x, y)
        error = variance(total, squares) if by_variance else squares
        outcome.intra = error >= INTER_FLOOR and error + bias > _own_variance(samples, corner)


@inner
def _own_variance(window: Window, corner: int) -> int:
    total = squares = 0
    for row in range(BLOCK):
        start = corner + row * window.stride
        for pixel in window.current[start : start + BLOCK]:
            sample = types.int64(pixel)
            total, squares = total + sample, squares + sample * sample
    return variance(total, squares)
