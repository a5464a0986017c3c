"""cocotb tests of frames on their way through the core's shell."""

import itertools
from dataclasses import replace

import numpy as np
from common import BEAT, CLIP, CONFIG, SAMPLE, SMALL, begin, case, finish, run, store, until

from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import EVENTS, STATUS


@case
async def frames_give_the_models_results_under_random_stalls(dut):
    bench = await begin(dut)
    bench.stall(0.3, seed=1)
    for pair in store(bench, CLIP):
        await run(bench, *pair)
    assert await bench.read(registers.FRAMES) == 2
    assert bench.monitor.most_in_flight >= 4
    assert not bench.frames.unread


@case
async def bursts_are_64_bytes_wherever_the_row_allows(dut):
    bench = await begin(dut)
    await run(bench, *store(bench, CLIP[:2, :16])[0])
    row_bytes = -(-CLIP.shape[2] // BEAT) * BEAT
    for burst in bench.monitor.bursts:
        assert burst.size >= 64 or burst.address % 256 + burst.size == row_bytes


@case
async def no_burst_crosses_a_page_and_no_byte_is_skipped_or_stray(dut):
    """The monitor watches the pages, and the memory fails a beat that is outside the frame."""
    bench = await begin(dut)
    bench.stall(0.2, seed=2)
    frames = np.ascontiguousarray(CLIP[:2, :10, : 96 // SAMPLE])
    at_0ff0 = 0x1000 - max(16, BEAT)
    for addresses, stride in (
        ((at_0ff0, 0x2000 - 96), 96),
        ((0x2000 - 96 - 3 * 160, 0x3000 - BEAT), 160),
        # Each row starts a beat further before a page, so bursts are cut at every place.
        ((0x101000 - BEAT, 0x1FFFF000 - BEAT), 0x1000 - BEAT),
    ):
        bench.frames.bytes.clear()
        await run(bench, *store(bench, frames, addresses, stride)[0])
        assert not bench.frames.unread


@case
async def a_reset_in_mid_burst_leaves_the_next_frame_right(dut):
    """The monitor requires every VALID to be low in reset, here and at start-up."""
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    bench.consumer.pause = True
    for busy in (dut.m_axi_rvalid, dut.m_axi_arvalid, dut.m_axis_tvalid):
        await bench.start(settings)
        await until(bench, lambda port=busy: port.value)
        await bench.clocks(3)
        await bench.reset()
        assert await bench.read(STATUS) == await bench.read(EVENTS) == 0
    bench.consumer.pause = False
    await run(bench, replace(settings, new_sequence=0), words)


@case
async def slaves_that_wait_for_valid_and_ten_clocks_more_are_served(dut):
    bench = await begin(dut)

    def after_valid(channel):
        while True:
            while not channel.valid.value:
                yield True
            yield from itertools.repeat(True, 10)
            yield False

    processor = bench.processor
    slow = (processor.write_if.b_channel, processor.read_if.r_channel, bench.memory.ar_channel)
    for channel in slow:
        channel.set_pause_generator(after_valid(channel))
    bench.consumer.valid = dut.m_axis_tvalid
    bench.consumer.set_pause_generator(after_valid(bench.consumer))
    await run(bench, *store(bench, SMALL[:2])[0])
    for channel in ("s_axil_b", "s_axil_r", "m_axi_ar", "m_axis_t"):
        assert bench.monitor.waited[channel] >= 10
    assert await bench.read(registers.RESULT_STALLS) == bench.monitor.waited["m_axis_t"]


@case
async def a_late_memory_adds_its_delay_to_the_clocks_and_the_memory_stalls(dut):
    bench, counts = await begin(dut), []
    ((settings, words),) = store(bench, SMALL[:2])
    for delay in (40, 77):
        bench.memory.ar_channel.pause = True
        await bench.start(settings)
        await bench.clocks(delay)
        bench.memory.ar_channel.pause = False
        await finish(bench, words)
        counts.append([await bench.read(at) for at in (registers.CLOCKS, registers.MEMORY_STALLS)])
    assert np.subtract(counts[1], counts[0]).tolist() == [37, 37]
    assert 40 < counts[0][1] < counts[0][0]


@case
async def a_memory_that_takes_every_read_and_answers_late_is_asked_for_each_once(dut):
    """The reader's count lags, so a few more than 64 get through."""
    bench = await begin(dut)
    ((settings, words),) = store(bench, CLIP[:2])
    bench.memory.ar_channel.queue_occupancy_limit = 1000
    bench.memory.r_channel.pause = True
    await bench.start(settings)
    await bench.clocks(500)
    assert 64 <= bench.monitor.most_in_flight <= 67
    bench.memory.r_channel.pause = False
    await finish(bench, words)


@case
async def a_failed_read_is_an_event_and_the_frame_ends(dut):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    await bench.start(replace(settings, reference_address=settings.reference_address - 256))
    assert len(await bench.packet()) == len(words)
    await bench.clocks(2)
    assert await bench.events() == {"done", "read_error"}
    await run(bench, settings, words)


@case
async def one_frame_queues_behind_another_and_a_third_is_an_overrun(dut):
    bench = await begin(dut)
    first, second = store(bench, SMALL)
    bench.consumer.pause = True
    await bench.start(first[0])
    await bench.start(second[0])
    assert await bench.flags(STATUS) == {"running", "queued"}
    assert not await bench.events()
    await bench.command(start=1, new_sequence=1)
    assert await bench.events() == {"overrun"}
    await bench.write(registers.built_settings(CONFIG)[0], 16)
    assert await bench.events() == {"overrun"}
    bench.consumer.pause = False
    await finish(bench, first[1])
    await finish(bench, second[1])
    assert await bench.read(STATUS) == 0
    assert await bench.read(registers.FRAMES) == 2
