"""cocotb tests of the lifting block's shell. test_lifting_shell.py runs them."""

import os

import cocotb
import numpy as np

from mvcore_cosim.axi.bench import LiftingBench
from mvcore_model.fast.lifting import lift

BAND_BITS = int(os.environ["BAND_BITS"])
case = cocotb.test(timeout_time=1, timeout_unit="ms")


def noise(width, height, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (height, width), np.uint8)


async def begin(dut, width=20, height=9):
    bench = LiftingBench(dut)
    dut.width.value, dut.height.value = width, height
    await bench.reset()
    return bench


async def expect(bench, frame):
    planes = lift(frame, BAND_BITS)
    assert np.array_equal(await bench.bands(planes.shape[1], planes.dtype), planes)


@case
async def frames_of_changing_size_give_the_models_bands_under_stalls(dut):
    bench = await begin(dut)
    bench.stall(0.3, seed=1)
    frames = [noise(40, 18, 1), noise(1, 1, 2), noise(16, 16, 3)]
    for frame in frames:
        dut.height.value, dut.width.value = frame.shape
        await bench.send(frame)
        await bench.clocks(2)
        while not dut.s_axis_video_tready.value:
            await bench.clocks(1)
    for frame in frames:
        await expect(bench, frame)
    assert bench.errors == 0


@case
async def pixels_before_the_first_frame_are_dropped(dut):
    bench = await begin(dut)
    await bench.send(noise(20, 3, 1), starts_frame=False)
    await bench.send(noise(20, 9))
    await expect(bench, noise(20, 9))
    assert bench.errors


@case
async def a_frame_cut_short_is_filled_and_the_next_is_right(dut):
    bench = await begin(dut)
    cut, whole = noise(20, 4, 1), noise(20, 9)
    await bench.send(cut)
    await bench.send(whole)
    await expect(bench, np.vstack([cut, np.full((5, 20), whole[0, 0])]))
    await expect(bench, whole)
    assert bench.errors


@case
async def rows_of_the_wrong_length_are_an_error(dut):
    bench = await begin(dut)
    await bench.send(noise(20, 9).reshape(10, 18))
    await expect(bench, noise(20, 9))
    assert bench.errors


@case
async def a_size_that_cannot_be_lifted_drops_the_frame(dut):
    bench = await begin(dut)
    for size in ((0, 9), (20, 0), (65, 9), (20, 4096 + 9)):
        dut.width.value, dut.height.value = size
        errors = bench.errors
        await bench.send(noise(20, 2, 1))
        await bench.clocks(4)
        assert bench.errors > errors
    dut.width.value, dut.height.value = 20, 9
    await bench.send(noise(20, 9))
    await expect(bench, noise(20, 9))


@case
async def the_frame_after_a_reset_in_mid_frame_is_right(dut):
    bench = await begin(dut)
    for writer in bench.writers:
        writer.pause = True
    await bench.send(noise(20, 9, 1))
    while not dut.m_axis_level1_tvalid.value:
        await bench.clocks(1)
    await bench.reset()
    for writer in bench.writers:
        writer.pause = False
    await bench.send(noise(20, 9))
    await expect(bench, noise(20, 9))
