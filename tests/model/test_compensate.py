from dataclasses import replace

import numpy as np
import pytest

from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.errors import InputError
from mvcore_model.reference.core import Core
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound

QUICK = {"search": "three-step", "range": 3, "prediction": True}
CURRENT, REFERENCE = np.random.default_rng(0).integers(0, 256, (2, 27, 41), np.uint8)


def test_whole_pixels_are_the_reference_moved_with_its_edges_repeated():
    model = Model(Config(**QUICK))
    rows, wider = model.match(CURRENT, REFERENCE, Settings()), np.pad(REFERENCE, 19, "edge")
    assert model.prediction.shape == (32, 48)
    for x, y, mvx, mvy in rows[["x", "y", "mvx", "mvy"]].tolist():
        moved = wider[y + 19 + int(mvy) :, x + 19 + int(mvx) :]
        assert (model.prediction[y : y + 16, x : x + 16] == moved[:16, :16]).all()


@pytest.mark.parametrize(
    "options",
    [
        {"subpel": "half", "partitions": "shared", "smooth": True},
        {"subpel": "quarter", "block": 32},
        {"subpel": "quarter", "standard": "hevc", "block": 32},
        {"subpel": "quarter", "partitions": "shared", "coded_cost": True, "tile_rows": 2},
    ],
)
def test_the_reference_predicts_the_same_and_the_option_changes_no_result(options):
    config, settings = Config(**QUICK, **options), Settings()
    model, plain = Model(config), Core(config)
    rows, expected = (one.match(CURRENT, REFERENCE, settings) for one in (model, plain))
    assert np.array_equal(model.prediction, plain.prediction)
    without = Model(replace(config, prediction=False))
    others = without.match(CURRENT, REFERENCE, settings)
    assert without.prediction is None
    for name in expected.dtype.names:
        assert np.array_equal(rows[name], others[name])


def test_it_costs_the_encoders_preset_four_clocks_a_block_at_most():
    h264 = PRESETS["h264"]
    without, with_it = (
        bound(replace(h264.config, prediction=on), h264.settings, (1920, 1080), registered=True)
        for on in (False, True)
    )
    assert without < with_it <= without + 4


@pytest.mark.parametrize("options", [{"domain": "wavelet"}, {"partitions": "symmetric"}])
def test_bands_and_the_serial_walk_have_no_prediction(options):
    with pytest.raises(InputError, match="the prediction needs"):
        Config(**QUICK, **options)
