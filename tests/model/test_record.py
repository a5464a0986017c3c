"""The record that the fast model leaves for the timing, and its replay."""

from dataclasses import replace

import numpy as np
import pytest

from mvcore_model.config import QUARTERS, Config
from mvcore_model.fast.core import Core
from mvcore_model.spec.jobs import Kind
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK
from verification.scenes import moved, pixels, texture

CORES = {
    "adaptive": Config(),
    "overlap": Config(overlap=4, border="inside", eliminate="sums"),
    "half pixels": Config(search="diamond", subpel="half", metric="variance"),
    "partitions": Config(search="zonal", block=32, partitions="all", adaptive_range=True),
}


def run(core, current, reference, settings=Settings()):
    height, width = current.shape
    return core.run(current, reference, replace(settings, width=width, height=height))


def panning(x, y):
    reference = texture(np.random.default_rng(0), (80, 48), 4)
    return moved(reference, x, y), reference


def listed(batches):
    return [[array.tolist() for array in batch] for batch in batches]


@pytest.mark.parametrize("config", CORES.values(), ids=CORES)
def test_the_replay_has_the_clocks_and_the_work_of_the_run(config):
    core = Core(config)
    run(core, *panning(5, 5))
    second = run(core, *panning(4, 6))
    batches = list(second.batches())
    done = np.concatenate([batch.searches["done"] for batch in batches])
    assert done.tolist() == second.work.done.tolist()
    jobs = np.concatenate([batch.jobs for batch in batches])
    assert jobs["beats"][jobs["kind"] == Kind.MATCH].sum() == second.rows["busy"].sum()


@pytest.mark.parametrize("config", CORES.values(), ids=CORES)
def test_a_replay_and_later_frames_do_not_change_each_other(config):
    replayed, plain = Core(config), Core(config)
    frames = panning(5, 5)
    first, _ = run(replayed, *frames), run(plain, *frames)
    before = listed(first.batches())
    frames[0][:] = frames[1][:] = 0
    for vector in ((-6, 2), (-5, 3)):
        ours, theirs = run(replayed, *panning(*vector)), run(plain, *panning(*vector))
        assert ours.rows.tolist() == theirs.rows.tolist()
        assert listed(first.batches()) == before


@pytest.mark.parametrize("config", CORES.values(), ids=CORES)
def test_a_search_ends_with_a_round_of_no_jobs_that_waits_for_its_last(config):
    for searches, rounds, jobs in run(Core(config), *panning(3, -2)).batches():
        assert [*searches["first"], len(rounds)] == [0, *searches["end"]]
        assert [*rounds["first"], len(jobs)] == [0, *rounds["end"]]
        for after_last in searches["end"]:
            at, end = after_last - 1, rounds[after_last - 1]
            assert (end.state, end.first, end.after) == (config.plan.done, end.end, at - 1)


def test_a_descent_of_any_length_is_recorded_whole():
    ramp = pixels(np.tile(2 * np.arange(6 * BLOCK), (BLOCK, 1)))
    result = run(Core(Config(search="diamond", range=64)), moved(ramp, 64, 0), ramp)
    assert result.rows[["mvx", "mvy", "sad"]][0].item() == (64, 0, 0)
    rounds = next(result.batches()).rounds
    assert np.unique(rounds["x"]).tolist() == list(range(0, 64 * QUARTERS + 1, 2 * QUARTERS))


def test_a_tile_at_the_right_edge_has_only_the_searches_inside_the_frame():
    result = run(Core(Config(overlap=4)), *panning(1, 1))
    assert [len(batch.searches) for batch in result.batches()] == [4, 1] * 3
    assert result.work.searches.tolist() == [4, 5, 9, 10, 14, 15]
    assert result.work.verdicts.tolist() == list(range(1, 16))
