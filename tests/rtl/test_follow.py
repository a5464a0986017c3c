"""A core that follows, behind writers whose rows hold junk until they are written."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from mvcore_cosim import harness
from mvcore_cosim.writes import writes_of
from mvcore_model.engine import Model
from mvcore_model.errors import InputError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.settings import Settings
from mvcore_model.writers import Writer
from simulation import drifting
from verification.cores import CORES

CORE = CORES["staged"]  # its range is 2
REFERENCE, CURRENT = drifting(40, 70, frames=2)
LINE = 1000
CAMERA = Writer(LINE)
FIELDS = ["x", "y", "mvx", "mvy", "sad"]


@pytest.fixture(scope="module")
def run():
    def behind(*writers, frames=(CURRENT, REFERENCE)):
        core.reset(Memory(), Stalls(writers=writers))
        return core.run(*frames, Settings())

    with closing(harness.Harness(CORE)) as core:
        yield behind


@pytest.fixture(scope="module")
def whole():
    return Model(replace(CORE, follow=False)).trace(CURRENT, REFERENCE, Settings())


@pytest.mark.parametrize(
    ("writers", "lines"),
    [
        ((CAMERA, Writer()), [16, 32, 48, 64, 70]),
        ((Writer(), CAMERA), [18, 34, 50, 66, 70]),
        ((CAMERA, CAMERA), [18, 34, 50, 66, 70]),
        ((CAMERA, Writer(LINE, begins=-30 * LINE)), [16, 32, 48, 64, 70]),
    ],
    ids=["current", "reference", "together", "the reference leads"],
)
def test_a_row_of_blocks_is_out_just_after_the_last_line_that_it_needs(run, whole, writers, lines):
    results = run(*writers).results
    assert results[FIELDS].tolist() == whole.rows[FIELDS].tolist()
    delays = results["clock"].reshape(5, 3) - LINE * np.c_[lines]
    # Each row takes as long from there as the first row of a whole frame does from its start.
    assert abs(delays - whole.line.results[:3, 1]).max() <= 8


def test_rows_that_are_there_cost_no_clock(run, whole):
    assert run(Writer(), Writer()).results["clock"].tolist() == whole.line.results[:, 1].tolist()


@pytest.mark.parametrize("side", [0, 1], ids=["current", "reference"])
def test_a_count_that_is_one_row_early_spoils_the_results(run, side, monkeypatch):
    def early(*arguments):
        writes = writes_of(*arguments)
        writes["count"] += writes["side"] == side
        return writes

    monkeypatch.setattr(harness, "writes_of", early)
    writers = (CAMERA, Writer()) if side == 0 else (Writer(), CAMERA)
    # The reference's lowest row counts only for a match that lies as far down as the range.
    # The top row of blocks cannot match exactly, since the light's filter sees the frame's edge.
    frames = REFERENCE[2:], REFERENCE[:-2]
    assert not run(Writer(), Writer(), frames=frames).results["sad"][3:9].any()
    assert run(*writers, frames=frames).results["sad"][3:9].all()


def test_writers_need_a_core_that_follows():
    model = Model(replace(CORE, follow=False), stalls=Stalls(writers=(CAMERA, CAMERA)))
    with pytest.raises(InputError, match="writers need a core built with: follow"):
        model.match(CURRENT, REFERENCE, Settings())


@pytest.mark.parametrize("numbers", [(-1, 0), (float("nan"), 0), (1, float("inf"))])
def test_a_writer_with_no_pace_is_refused(numbers):
    with pytest.raises(InputError, match="a writer cannot"):
        Writer(*numbers)
