"""Half pixels, the variance vector, and intra or inter."""

import numpy as np
import pytest

from cases import match, vectors
from mvcore_model.config import Config
from mvcore_model.fast.prediction import predict
from mvcore_model.spec.settings import Settings
from verification.edges import DECISIONS, brightened, variance
from verification.scenes import moved, pixels, texture


@pytest.mark.parametrize(("x", "y"), [(1, 0), (0, 1), (1, 1)])
def test_half_pixels_are_those_of_mpeg2(x, y):
    reference = texture(np.random.default_rng(0), (48, 48), 2)
    corners = [moved(reference, 2 + a, b - 3).astype(int) for a in {0, x} for b in {0, y}]
    current = pixels((sum(corners) + 2) >> 2 if x and y else (sum(corners) + 1) >> 1)
    rows = match((current, reference), search="full", subpel="half")
    assert vectors(rows) == {(2 + x / 2, y / 2 - 3)}
    assert not rows["sad"].any()
    assert (predict(Config(subpel="half"), reference, rows) == current).all()


def test_the_variance_vector_sees_through_a_change_of_light_up_to_its_threshold():
    current, reference = frames = brightened()
    by_sad, least = vectors(match(frames, search="full")), variance(current - reference)
    assert by_sad != {(0, 0)}
    for threshold, expected in ((least, {(0, 0)}), (least - 1, by_sad)):
        rows = match(frames, Settings(spread_threshold=threshold), search="full", metric="variance")
        assert vectors(rows) == expected


@pytest.mark.parametrize("edge", DECISIONS["tm5"])
@pytest.mark.parametrize("decision", ["tm5", "variance"])
def test_intra_at_its_edges(decision, edge):
    frames, bias, intra = DECISIONS[decision][edge]
    assert match(frames, Settings(intra_bias=bias), decision=decision)["intra"].item() == intra


@pytest.mark.parametrize(("decision", "intra"), [("tm5", True), ("variance", False)])
def test_only_tm5_takes_a_flash_for_a_new_picture(decision, intra):
    reference = texture(np.random.default_rng(0), (16, 16)) // 4
    rows = match((reference + 100, reference), metric="variance", decision=decision)
    assert rows["intra"].item() == intra
