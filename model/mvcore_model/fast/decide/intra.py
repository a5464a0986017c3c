"""Intra or inter."""

from mvcore_model.fast.address import address_of
from mvcore_model.fast.integer.sad_array import own_variance, sums, variance
from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import compiled
from mvcore_model.spec.config import INTER_FLOOR
from mvcore_model.structs import Array


@compiled
def mark_intra(window: Window, by_variance: bool, bias: int, outcomes: Array[Outcome]) -> None:
    """Mark the blocks that are cheaper to code on their own than from their vectors. The error is
    the sum of the squared differences, as in TM5, or their variance."""
    samples = address_of(window)
    for outcome in outcomes:
        corner, (x, y) = position(samples, outcome.x, outcome.y), vector_of(outcome.winner)
        differences = sums(samples, corner, x, y)
        error = variance(differences) if by_variance else differences.squares
        outcome.intra = error >= INTER_FLOOR and error + bias > own_variance(samples, corner)
