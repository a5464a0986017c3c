"""`predictive`, and the example of a search in one file."""

from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from mvcore import Config, Settings, estimate, open_clip
from mvcore_model.timing.bound import bound

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "my_search.py")


def panned(mvx, mvy, frames):
    texture = gaussian_filter(np.random.default_rng(1).normal(size=(400, 400)), 4)
    texture = (128 + 40 * texture / texture.std()).clip(0, 255).astype(np.uint8)
    return [texture[150 + n * mvy :, 150 + n * mvx :][:96, :128] for n in range(frames)]


def test_the_example_follows_a_pan_and_then_trusts_its_neighbour():
    (field,) = estimate(panned(-3, 2, frames=2), Config(search=EXAMPLE))
    assert (field.vectors[:-1, 1:] == (-3, 2)).all()
    assert (field.rows["points"].reshape(6, 8)[:-1, 2:] == 2).all()
    assert field.modes[0] == "my_search"


@pytest.mark.parametrize(("reach", "vector"), [(1, (1, -1)), (7, (-6, 5)), (16, (15, -9))])
def test_predictive_locks_on_to_a_pan_at_any_range(reach, vector):
    *_, field = estimate(panned(*vector, frames=4), Config(search="predictive", range=reach))
    assert (field.vectors[1:-1, 1:-1] == vector).all()


def test_predictive_stops_after_one_square_on_a_still_picture():
    (field,) = estimate(panned(0, 0, frames=2), Config(search="predictive"))
    assert (field.rows["points"] == 9).all()


def test_predictive_has_a_bound_that_no_budget_raises():
    config = Config(search="predictive")
    ample, largest = (bound(config, Settings(budget=n), (352, 288)) for n in (64, 1023))
    assert ample == largest


def test_predictive_is_within_its_target_of_full_search(data):
    def psnr(frames, search):
        return np.mean([field.psnr for field in estimate(frames, Config(search=search, range=16))])

    losses = []
    for name in ("football", "foreman", "bus", "carphone"):
        frames = list(open_clip(next((data / "clips").glob(f"{name}_*")), frames=30))
        losses.append(psnr(frames, "full") - psnr(frames, "predictive"))
    assert np.mean(losses) <= 0.12
