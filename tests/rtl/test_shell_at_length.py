"""The AXI shell in its C++ bench: random sizes, addresses, strides, stalls, pauses and aborts."""

from contextlib import closing

import numpy as np
import pytest

from axi import test_following_shell, test_video_in, test_writer
from mvcore_model.spec.settings import Settings
from verification import soak
from verification.shell import sensor
from verification.shell.board import Board

LONGEST_FRAME = 8000


def tally_of(config, settings, clocks):
    with closing(Board(config, settings)) as board:
        return soak.in_shell(np.random.default_rng(0), board, LONGEST_FRAME, clocks)


@pytest.mark.parametrize("name", test_writer.CORES)
def test_frames_and_results_may_lie_anywhere(name):
    config, _ = test_writer.CORES[name]
    # With the settings of that module, whose build this then shares.
    settings = Settings(split_cost=0) if config.tiling.shared else Settings()
    clocks = 3_000_000 if name == "blocks" else 400_000  # `make mutants` plants faults in that one
    tally = tally_of(config, Settings(qp=51) if config.joins else settings, clocks)
    assert tally["queued pairs"] >= 8 and tally["aborts"]


def test_no_row_is_read_before_its_writer_reports_it():
    tally = tally_of(test_following_shell.CORE, Settings(), 800_000)
    assert tally["queued pairs"] >= 50 and tally["aborts"]


@pytest.mark.parametrize("name", ["STREAMED", "WRITTEN"])
def test_each_frame_of_a_sensor_gives_the_models_results_or_is_counted_as_dropped(name):
    tally = tally_of(getattr(test_video_in, name), test_video_in.FIXED, 1_000_000)
    assert [one for one in sensor.BINS if not tally[one]] == []
