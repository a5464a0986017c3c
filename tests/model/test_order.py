"""Keys: the one order as a single number."""

from hypothesis import example, given
from hypothesis import strategies as st

from mvcore_model.config import QUARTERS
from mvcore_model.fast.order import DEAREST, LONGEST, NO_KEY, cost_of, key_of, preferred, vector_of
from mvcore_model.tiling import BLOCK

FAR = 128 * QUARTERS
PARTS = st.integers(-LONGEST, LONGEST) | st.sampled_from([-LONGEST, -FAR, 0, FAR, LONGEST])
CANDIDATES = st.tuples(st.integers(0, 1) | st.integers(0, DEAREST), PARTS, PARTS)


def test_keys_have_room_beyond_128_pixels_and_for_the_variance_of_10_bits():
    assert LONGEST > FAR + QUARTERS
    assert DEAREST > BLOCK * BLOCK * 1023**2


@given(CANDIDATES)
@example((0, FAR, -FAR))
@example((DEAREST, LONGEST, LONGEST))
@example((DEAREST, -LONGEST, -LONGEST))
def test_a_key_gives_back_its_cost_and_vector(candidate):
    key = key_of(*candidate)
    assert (cost_of(key), *vector_of(key)) == candidate
    assert 0 <= key < NO_KEY


@given(st.lists(CANDIDATES, min_size=2))
def test_keys_sort_by_cost_then_length_then_y_then_x(candidates):
    expected = sorted(candidates, key=lambda c: (c[0], abs(c[1]) + abs(c[2]), c[2], c[1]))
    assert sorted(candidates, key=lambda candidate: key_of(*candidate)) == expected


def test_no_threshold_prefers_a_winner_by_variance_that_is_not_there():
    cheapest = key_of(900, 4, 0)
    assert preferred(cheapest, NO_KEY, DEAREST) == cheapest
