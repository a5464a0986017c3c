import re
from contextlib import closing

import numpy as np
import pytest
from amaranth import ResetInserter, Signal
from amaranth.sim import Simulator

from mvcore_cosim import lifting
from mvcore_cosim import lockstep as runs
from mvcore_cosim.lifting import LockstepLifting, RtlLifting
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.fast.lifting import lift
from mvcore_model.memory import Stalls
from mvcore_model.spec.bands import bands_of
from mvcore_rtl.lifting import Lifting
from verification.cores import CORES
from worst_cases import worst_frames

CONFIG = Config(domain="wavelet")


def noise(width, height):
    return np.random.default_rng([width, height]).integers(0, 256, (height, width), dtype=np.uint8)


@pytest.fixture(scope="module", params=[14, 8])
def config(request):
    return Config(domain="wavelet", band_bits=request.param)


@pytest.fixture(scope="module")
def rtl(config):
    with closing(RtlLifting(config)) as simulation:
        yield simulation


@pytest.mark.parametrize("probability", [0, 0.8])
def test_every_clock_matches_the_model_over_frames_of_changing_size(config, probability):
    with closing(LockstepLifting(config, Stalls(probability, seed=3))) as lockstep:
        for size in [(17, 16), (1, 1), (40, 24), (16, 33)]:
            planes, expected = lockstep.lift(noise(*size)), lift(noise(*size), config.band_bits)
            assert planes.dtype == expected.dtype
            assert np.array_equal(planes, expected)


def test_one_wrong_expected_value_is_a_mismatch(monkeypatch, tmp_path):
    def spoiled(frame, band_bits):
        planes = lift(frame, band_bits)
        planes[4, 7, 9] += 1
        return planes

    monkeypatch.setattr(lifting, "lift", spoiled)
    result = runs.run([noise(16, 16)] * 2, CORES["wavelet"], folder=tmp_path)
    assert re.match(r"mismatch on clock \d+, frame 1, lifting: level2_lh2 is", str(result.mismatch))
    assert "level2_lh2" in (tmp_path / "mismatch.vcd").read_text()


def test_the_worst_frames_overflow_nothing(rtl, config):
    for *_, pair in worst_frames():
        for frame in pair:
            assert np.array_equal(rtl.lift(frame), lift(frame, config.band_bits))


@pytest.mark.parametrize("size", [(1, 1), (1920, 17), (15, 1), (1, 1088), (1905, 1), (176, 144)])
def test_sizes_up_to_the_largest(rtl, config, size):
    assert np.array_equal(rtl.lift(noise(*size)), lift(noise(*size), config.band_bits))


def test_a_frame_takes_a_clock_a_pixel_and_28_rows_more(rtl):
    before = rtl.clocks
    rtl.lift(noise(176, 144))
    assert rtl.clocks - before == 176 * (144 + 28) + 138


def test_a_frame_above_the_max_size_is_refused(rtl):
    with pytest.raises(InputError, match="1921x1 is above the max size"):
        rtl.lift(noise(1921, 1))


def test_nothing_is_lost_to_a_reset_a_stopped_consumer_or_an_early_start():
    """Amaranth's simulator needs no build, so this also tries a block for tiny frames."""
    reset = Signal()
    block = ResetInserter(reset)(Lifting(Config(domain="wavelet", max_size=(3, 17))))
    frames = [noise(3, 17), noise(2, 1)]
    taken = []

    async def put(ctx, stream, payload):
        ctx.set(stream.p, payload)
        ctx.set(stream.valid, 1)
        await ctx.tick().until(stream.ready)
        ctx.set(stream.valid, 0)

    async def send(ctx, frame):
        await put(ctx, block.start, {"width": frame.shape[1], "height": frame.shape[0]})
        for luma in frame.tobytes():
            await put(ctx, block.pixel, {"luma": luma})

    async def take(ctx, clocks):
        ctx.set(block.level3.ready, 1)
        for _ in range(clocks):
            if ctx.get(block.level3.valid):
                taken.append([ctx.get(block.level3.p[band.lower()]) for band in bands_of(2)])
            await ctx.tick()
        ctx.set(block.level3.ready, 0)

    async def bench(ctx):
        await send(ctx, noise(1, 2))
        await ctx.tick().repeat(200)
        ctx.set(reset, 1)
        await ctx.tick()
        ctx.set(reset, 0)
        assert not ctx.get(block.level1.valid)

        # The last level has the most in flight, so stopping it fills a queue furthest.
        ctx.set(block.level1.ready, 1)
        ctx.set(block.level2.ready, 1)
        await send(ctx, frames[0])
        await ctx.tick().repeat(700)
        await take(ctx, 450)
        await send(ctx, frames[1])
        await take(ctx, 900)

    simulator = Simulator(block)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    expected = np.hstack([lift(frame, 14)[6:].reshape(4, -1) for frame in frames])
    assert np.array_equal(np.transpose(taken), expected)
