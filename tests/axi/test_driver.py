import numpy as np
import pytest

from axi.cases import STARVED
from mvcore.video import open_clip
from mvcore_model.engine import Model
from mvcore_model.memory import Memory
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound
from mvcore_rtl.axi.sequencer import Sequencer
from mvcore_synth.pace import bound_on
from verification.host import drive

FLAT = list(np.zeros((2, *STARVED.max_size[::-1]), np.uint8))


@pytest.fixture(scope="module")
def frames():
    scene = list(open_clip(None, size=STARVED.max_size, frames=3))
    # Against a flat frame, intra is the better choice.
    return [*scene, np.full_like(scene[0], 200)]


def test_each_pair_gets_the_models_results_and_clocks_under_its_own_settings(frames):
    """host.cpp first checks that a write lost behind two queued pairs is reported."""
    each = [Settings(), Settings(lambda_=200), Settings(lambda_=30)]
    # With bursts to spare, the shell's address register is exactly one more clock of latency.
    model = Model(STARVED, Memory(latency=33, bursts=64))
    outcomes = drive(STARVED, Settings(), frames, Memory(latency=32, bursts=64), each)
    for number, outcome in enumerate(outcomes):
        rows = model.match(frames[number + 1], frames[number], each[number])
        results = np.sort(outcome.results, order=["y", "x"])
        assert np.array_equal([results["mvx"] / 2, results["mvy"] / 2], [rows["mvx"], rows["mvy"]])
        for name in ("x", "y", "w", "h", "sad", "mode", "intra"):
            assert np.array_equal(results[name], rows[name])
        assert outcome.clocks == rows["cycles"].sum()
        assert outcome.memory_stalls == rows["starved"].sum()
        assert np.count_nonzero(rows["starved"]) > 6
    seen = np.concatenate([outcome.results for outcome in outcomes])
    assert seen["intra"].any()
    assert min(seen["mvx"].min(), seen["mvy"].min()) < 0


def test_a_core_that_waits_for_memory_takes_exactly_the_bound_on_axi():
    (outcome,) = drive(STARVED, Settings(), FLAT)
    clocks = bound_on("axi", STARVED, Settings()) * len(outcome.results)
    assert outcome.clocks + Sequencer.gap == round(clocks)


def test_the_bound_is_as_exact_with_a_memory_that_is_slower_than_its_bus():
    slow = Memory(latency=20, bursts=4, bytes_per_clock=3, burst_gap=2)
    (outcome,) = drive(STARVED, Settings(), FLAT, slow)
    clocks = bound(STARVED, Settings(), STARVED.max_size, slow, registered=True)
    assert outcome.clocks == round(clocks * len(outcome.results)) > outcome.bytes_read / 3


def test_noise_keeps_within_the_bound_on_axi():
    noise = np.random.default_rng(1).integers(0, 256, (3, *FLAT[0].shape), np.uint8)
    for outcome in drive(STARVED, Settings(), list(noise)):
        assert outcome.clocks <= bound_on("axi", STARVED, Settings()) * len(outcome.results)
