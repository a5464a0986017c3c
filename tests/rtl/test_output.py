"""The output stage in the RTL, on frames taller than the smoother's store."""

from contextlib import closing

import numpy as np
import pytest

from mvcore_cosim import lockstep
from mvcore_cosim.engine import Rtl
from mvcore_model.engine import Model
from mvcore_model.memory import Stalls
from mvcore_model.spec.presets import PRESETS
from mvcore_model.spec.settings import Settings
from verification.cores import CORES
from verification.scenes import noise, patchwork


@pytest.mark.parametrize("name", ["flow", "fades"])
def test_a_slow_consumer_fills_the_store_and_loses_nothing(name, tmp_path):
    pair = *noise(np.random.default_rng(0), (70, 200), 0), Settings()
    result = lockstep.run_pairs([pair], CORES[name], Stalls(0.85, 1), folder=tmp_path)
    assert (result.mismatch, result.blocks) == (None, 10 * 26)


def test_the_preset_gives_the_models_rows_and_statistics_under_stalls():
    config, settings = PRESETS["flow"].config, PRESETS["flow"].settings
    random, stalls = np.random.default_rng(1), Stalls(0.3, 2)
    model = Model(config, stalls=stalls)
    with closing(Rtl(config, stalls=stalls)) as rtl:
        for scene in (patchwork, noise):
            pair = *scene(random, (330, 150), config.range), settings
            assert rtl.match(*pair).tolist() == (rows := model.match(*pair)).tolist()
            assert rtl.statistics == model.statistics
    assert rows["confidence"].min() == 0
