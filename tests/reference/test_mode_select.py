"""The mode-select FSM, against "Motion Vector Estimation using an Adaptive Threshold"."""

import numpy as np
import pytest

from mvcore import Config, Settings
from mvcore.reference import mode_select
from mvcore_model.reference.blocks import ZERO, Vector
from mvcore_model.reference.mode_select import State
from mvcore_model.reference.selector import Selector, square

# The paper's figure 7. It gives no cost for the steps between, so (2, 0) and (3, -6) are ours.
WORKED = {(5, 0): 6892, (3, -1): 6534, (2, 0): 6200, (1, 0): 5981}
WORKED |= {(5, -5): 5652, (3, -6): 5200, (3, -7): 4787}


def neighbours(*vectors):
    return dict(zip(("left", "top", "top_right", "same"), vectors, strict=True))


def test_the_papers_worked_example():
    def read(vector):
        return np.diag([WORKED.get(vector, 9000)] + [0] * 15)

    selector = Selector(Config(), Settings(), np.zeros((16, 16), int), read, square(ZERO, 7))
    mode = mode_select.search(selector, neighbours(*[Vector(5, 2)] * 4), 1000, Settings())
    assert mode is State.BOTH
    primary = selector.winners[mode_select.PRIMARY_AREA]
    assert (primary.vector, primary.cost) == ((1, 0), 5981)
    assert (selector.best.vector, selector.best.cost) == ((3, -7), 4787)


@pytest.mark.parametrize(
    ("state", "primary", "secondary", "following"),
    [
        (State.CENTRE, 99, 0, State.STOP),
        (State.CENTRE, 100, 0, State.SIMPLE),
        (State.CENTRE, 999, 0, State.SIMPLE),
        (State.CENTRE, 1000, 0, State.COMPARE),
        (State.COMPARE, 2000, 2501, State.PRIMARY),
        (State.COMPARE, 2000, 2500, State.BOTH),
        (State.COMPARE, 2000, 1500, State.BOTH),
        (State.COMPARE, 2000, 1499, State.SECONDARY),
    ],
)
def test_each_transition_at_its_edge(state, primary, secondary, following):
    assert mode_select.next_state(state, primary, secondary, 500, Settings()) is following


@pytest.mark.parametrize(
    ("threshold", "cost", "following"),
    [
        *((1000, 1999, 900), (1000, 2000, 1000), (1000, 3000, 1000), (1000, 3001, 1100)),
        *((50, 0, 0), (3950, 9000, 4000)),
    ],
)
def test_the_final_cost_moves_the_threshold(threshold, cost, following):
    assert mode_select.next_threshold(threshold, cost, Settings()) == following


@pytest.mark.parametrize(
    ("total", "reach", "centre"),
    [((9, -9), 7, (0, 0)), ((10, -10), 7, (5, -5)), ((-28, 9), 7, (-5, 0)), ((10, 0), 4, (0, 0))],
)
def test_the_neighbours_sum_picks_the_primary_area(total, reach, centre):
    four = neighbours(Vector(*total), ZERO, ZERO, ZERO)
    assert mode_select.primary_centre(four, square(ZERO, reach)) == centre
