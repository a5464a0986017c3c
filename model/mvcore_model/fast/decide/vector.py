"""The SAD or the variance vector."""

from mvcore_model.fast.address import address_of
from mvcore_model.fast.measures import sums
from mvcore_model.fast.order import preferred, vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.window import Window, position
from mvcore_model.host.jit import compiled
from mvcore_model.structs import Array


@compiled
def choose_vectors(window: Window, threshold: int, outcomes: Array[Outcome]) -> None:
    """Make the winner by variance the winner, where its variance is within the threshold."""
    samples = address_of(window)
    for outcome in outcomes:
        outcome.winner = preferred(outcome.winner, outcome.lowest_variance, threshold)
        x, y = vector_of(outcome.winner)
        outcome.sad = sums(samples, position(samples, outcome.x, outcome.y), x, y).sizes
