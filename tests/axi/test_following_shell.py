"""A core that follows in its AXI shell, and as an exported folder."""

import subprocess

import numpy as np
import pytest

from axi import cases
from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings
from mvcore_synth import exported, folder
from simulation import drifting, lockstep
from synth.icarus import with_icarus

CORE = Config(**cases.QUICK, follow=True, sample_format="10le")


def test_reports_queued_frames_and_aborts(tmp_path):
    cases.check_core(tmp_path, "follow_cases", CORE, Settings(), np.array(drifting(40, 24)))


def test_a_folder_and_its_driver_agree_with_the_model_behind_late_writers(tmp_path):
    folder.write(CORE, Settings(), tmp_path, "mvcore", "axi")
    assert lockstep(drifting(20, 40), CORE, exported=exported.read(tmp_path)).frames == 2


@pytest.mark.parametrize("bus", ["stream", "axi"])
def test_the_exported_bench_passes_and_sees_an_early_read(tmp_path, bus):
    def verdict():
        command = "iverilog -o bench mvcore_tb.v mvcore.v && vvp bench"
        where = {"cwd": tmp_path, "env": with_icarus()}
        return subprocess.run(command, shell=True, capture_output=True, text=True, **where).stdout

    folder.write(CORE, Settings(), tmp_path, "mvcore", bus)
    assert "PASS" in verdict()
    bench = tmp_path / "mvcore_tb.v"
    bench.write_text(bench.read_text().replace("current_rows = ", "current_rows = 1 ? 99 : "))
    assert "which is not written yet" in verdict()
