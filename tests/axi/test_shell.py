import numpy as np
import pytest

from axi import cases
from mvcore.video import open_clip
from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings

WIDE = Config(**cases.QUICK, partitions="symmetric", bus_width=256, rate_cost=True, budgeted=True)


@pytest.fixture
def scene():
    return np.array(list(open_clip(None, size=(150, 40), frames=3)))


def test_every_case_on_the_default_core(tmp_path, scene):
    cases.check_core(tmp_path, cases.SHELL, Config(), Settings(), scene)


def test_partitions_on_a_bus_of_256_bits(tmp_path, scene):
    cases.check_core(
        tmp_path,
        cases.SHELL,
        WIDE,
        Settings(lambda_=1, budget=4, split_cost=0),
        scene,
        "burst|limits|describe|waits|reads_back",
    )


def test_two_slots_and_p010_on_a_bus_of_32_bits_under_stalls(tmp_path, scene):
    only = "random_stalls|late_memory|crosses_a_page|abort_at_any_moment"
    cases.check_core(tmp_path, cases.SHELL, cases.STARVED, Settings(), scene[:, :24], only)


def test_the_prediction_has_a_stream_of_its_own(tmp_path, scene):
    config = Config(**cases.QUICK, lanes=1, prediction=True)
    cases.check_core(tmp_path, "prediction_cases", config, Settings(), scene)


def test_real_frames_under_random_stalls(tmp_path, data):
    clip = np.array(list(open_clip(data / "clips" / "football_352x240.y4m", frames=3)))
    cases.check_core(
        tmp_path, cases.SHELL, Config(), Settings(), clip[:, 80:144, 96:256], "random_stalls"
    )
