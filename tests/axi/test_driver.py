import subprocess

import numpy as np
import pytest

from mvcore.video import open_clip
from mvcore_cosim import verilator
from mvcore_cosim.axi.host import drive
from mvcore_model.config import Config
from mvcore_model.engine import Model
from mvcore_model.memory import Memory
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.bound import bound
from mvcore_rtl.axi.sequencer import Sequencer
from mvcore_synth.folder import driver, header
from mvcore_synth.pace import bound_on

CONFIG = Config(lanes=1, subpel="half", decision="tm5", bus_width=128, max_size=(128, 64))
SETTINGS = Settings(l2=700)
# Every block of this search takes the same clocks, which are fewer than its fetch.
STARVED = Config(search="predictive-wide", lanes=8, overlap=2, max_size=(192, 48))


@pytest.fixture(scope="module")
def frames():
    scene = list(open_clip(None, size=CONFIG.max_size, frames=3))
    # Against a flat frame, intra is the better choice.
    return [*scene, np.full_like(scene[0], 200)]


@pytest.mark.parametrize(
    "config", [CONFIG, Config(writer=True, address_width=40, domain="wavelet", max_size=(16, 16))]
)
def test_the_driver_and_the_header_are_strict_c99(tmp_path, config):
    (tmp_path / "me.h").write_text(header(config, SETTINGS, "me"))
    (tmp_path / "me.c").write_text(driver(config, SETTINGS, "me"))
    strict = ("-xc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror")
    subprocess.run([verilator.find().compiler, *strict, "-c", "me.c"], cwd=tmp_path, check=True)
    assert b"me_queue" in (tmp_path / "me.o").read_bytes()


def test_the_driver_gets_the_models_results_and_clocks(frames):
    # With bursts to spare, the shell's address register is exactly one more clock of latency.
    model = Model(CONFIG, Memory(latency=33, bursts=64))
    outcomes = drive(CONFIG, SETTINGS, frames, Memory(latency=32, bursts=64))
    for reference, current, outcome in zip(frames[:-1], frames[1:], outcomes, strict=True):
        rows = model.match(current, reference, SETTINGS)
        results = np.sort(outcome.results, order=["y", "x"])
        assert np.array_equal([results["mvx"] / 2, results["mvy"] / 2], [rows["mvx"], rows["mvy"]])
        for name in ("x", "y", "w", "h", "sad", "mode", "intra"):
            assert np.array_equal(results[name], rows[name])
        assert outcome.clocks == rows["cycles"].sum()
        assert outcome.memory_stalls == rows["starved"].sum() > 0
    seen = np.concatenate([outcome.results for outcome in outcomes])
    assert seen["intra"].any()
    assert min(seen["mvx"].min(), seen["mvy"].min()) < 0


def test_a_core_that_waits_for_memory_takes_exactly_the_bound_on_axi():
    (outcome,) = drive(STARVED, Settings(), list(np.zeros((2, 48, 192), np.uint8)))
    clocks = bound_on("axi", STARVED, Settings()) * len(outcome.results)
    assert outcome.clocks + Sequencer.gap == round(clocks)


def test_the_bound_is_as_exact_with_a_memory_that_is_slower_than_its_bus():
    slow = Memory(latency=20, bursts=4, bytes_per_clock=3, burst_gap=2)
    (outcome,) = drive(STARVED, Settings(), list(np.zeros((2, 48, 192), np.uint8)), slow)
    clocks = bound(STARVED, Settings(), STARVED.max_size, slow, registered=True)
    assert outcome.clocks == round(clocks * len(outcome.results)) > outcome.bytes_read / 3


def test_memory_stalls_counts_the_models_waits_between_tiles():
    frames = list(open_clip(None, size=STARVED.max_size, frames=2))
    rows = Model(STARVED, Memory(latency=33, bursts=64)).match(frames[1], frames[0], Settings())
    (outcome,) = drive(STARVED, Settings(), frames, Memory(latency=32, bursts=64))
    assert outcome.memory_stalls == rows["starved"].sum()
    assert np.count_nonzero(rows["starved"]) > 6


def test_noise_keeps_within_the_bound_on_axi():
    noise = np.random.default_rng(1).integers(0, 256, (3, 64, 128), np.uint8)
    for outcome in drive(CONFIG, SETTINGS, list(noise)):
        assert outcome.clocks <= bound_on("axi", CONFIG, SETTINGS) * len(outcome.results)
