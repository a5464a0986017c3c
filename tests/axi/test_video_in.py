"""The video input under bus models, and what the tools make of it."""

from dataclasses import replace

import numpy as np
import pytest

from axi import cases
from mvcore import Config, InputError, Memory, Settings, bound, preset
from mvcore_synth import exported, folder
from mvcore_synth.pace import traffic
from simulation import drifting, lockstep

STREAMED = Config(**cases.QUICK, video_in=True, bus_width=32)
WRITTEN = Config(
    **cases.QUICK, video_in=True, writer=True, statistics=True, follow=True, bus_width=128
)
FIXED = Settings(video_width=37, video_height=36, ring_address=0x8000_1000)


@pytest.mark.parametrize("config", [STREAMED, WRITTEN], ids=["streamed", "written"])
def test_the_video_input_under_bus_models(tmp_path, config):
    cases.check_core(tmp_path, "video_cases", config, FIXED, np.array(drifting(37, 36, 6)))


def test_a_folder_and_its_driver_agree_with_the_model(tmp_path):
    folder.write(STREAMED, FIXED, tmp_path, "mvcore", "axi")
    assert lockstep(drifting(20, 40), STREAMED, FIXED, exported=exported.read(tmp_path)).frames == 2


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"video_width": 161}, "above the max size"),
        ({"video_height": 0}, "has no pixels"),
        ({"ring_address": 0x1010}, "a multiple of 4096"),
        ({"ring_address": 0xFFFF_F000}, "4 GB"),
    ],
)
def test_settings_that_could_never_run_are_refused(wrong, said):
    with pytest.raises(InputError, match=said):
        replace(FIXED, **wrong).check(STREAMED)


def test_the_bound_and_the_traffic_count_the_writes():
    camera, dram = preset("camera"), Memory.named("ecpix5")
    cores = [replace(camera.config, writer=n > 0, video_in=n > 1) for n in range(3)]
    assert [round(traffic(core).written) for core in cores] == [0, 64, 320]
    plain, results, both = (bound(core, camera.settings, memory=dram) for core in cores)
    assert plain < results < both
    assert len({bound(core, camera.settings) for core in cores}) == 1
