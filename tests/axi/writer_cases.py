"""cocotb tests of the shell with the writer. test_writer.py runs them."""

from dataclasses import replace
from math import prod

import common
import numpy as np
from common import CLIP, CONFIG, case, idle, refusals, until

from mvcore_model.engine import Model
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import STATUS
from verification import writer

SMALL = np.ascontiguousarray(CLIP[:2, :20, :40])
END = 2**CONFIG.address_width
STEP = max(16, CONFIG.bus_width // 8)
# The first frame lies across the middle of memory, so every bit of its addresses changes.
FRAMES, BUFFER = (END // 2 - 0x300, END - 0x10000, 0x30000), END // 4 - STEP


async def begin(dut, frames):
    """Returns the bench, and for each pair its settings and the words of its buffer."""
    bench = await common.begin(dut)
    pairs = enumerate(common.store(bench, frames, FRAMES), 1)
    return bench, *((replace(one, result_address=BUFFER * n), words) for n, (one, words) in pairs)


async def settle(bench):
    """Wait for the core to be idle, which it must not be before its last write is answered."""
    await idle(bench)
    assert len({bench.monitor.taken[f"m_axi_{name}"] for name in ("aw", "w", "b")}) == 1
    return await bench.events()


async def run(bench, settings, words):
    await bench.start(settings)
    assert await settle(bench) == {"done"}
    assert bench.written.take(settings.result_address) == words


@case
async def each_of_two_queued_frames_fills_its_buffer_under_random_stalls(dut):
    bench, (first, words), (second, later_words) = await begin(dut, CLIP)
    bench.stall(0.3, seed=1)
    await bench.write(registers.IRQ_ENABLE, 1)
    await bench.start(first)
    await bench.start(second)
    await until(bench, lambda: dut.irq.value)
    assert bench.written.take(first.result_address) == words
    assert await settle(bench) == {"done"}
    assert bench.written.take(second.result_address) == later_words
    assert await bench.read(registers.FRAMES) == 2
    assert (dut.m_axi_arcache.value, dut.m_axi_arprot.value) == (CONFIG.axi_cache, CONFIG.axi_prot)
    assert (dut.m_axi_awcache.value, dut.m_axi_awprot.value) == (CONFIG.axi_cache, CONFIG.axi_prot)


@case
async def bursts_are_whole_but_at_the_end_of_a_row(dut):
    bench, (settings, words) = await begin(dut, np.ascontiguousarray(CLIP[:2, :16]))
    await run(bench, replace(settings, result_address=0), words)
    columns, rows = CONFIG.tiling.cells((settings.width, settings.height))
    assert len(bench.monitor.writes) == rows * -(-16 * columns // CONFIG.burst_bytes)


@case
async def a_buffer_may_meet_a_page_anywhere(dut):
    """The monitor watches the pages."""
    bench, (settings, words) = await begin(dut, SMALL)
    bench.stall(0.2, seed=2)
    for before in range(STEP, 4 * STEP, STEP):
        await run(bench, replace(settings, result_address=0x5000 - before), words)


@case
async def frames_of_each_width_fill_every_bin(dut):
    bench = await common.begin(dut)
    bench.stall(0.5, seed=3)
    for number, width in enumerate(range(1, 5 * CONFIG.block, CONFIG.block)):
        ((settings, words),) = common.store(bench, CLIP[:2, : 40 - 8 * number, :width], FRAMES)
        await run(bench, replace(settings, result_address=0x5000 - number * STEP), words)
    assert sorted(writer.required(CONFIG) - writer.hit(bench.monitor)) == []


@case
async def a_buffer_may_end_on_the_last_address_but_not_beyond(dut):
    bench, (settings, words) = await begin(dut, SMALL)
    highest = (END - 16 * len(words)) // STEP * STEP
    for address in (highest + STEP, highest - STEP // 2):
        await bench.start(replace(settings, result_address=address))
        assert await bench.events() == {"bad_address"}
    await run(bench, replace(settings, result_address=highest), words)
    for width, height in ((1, 1), (33, 33), (17, 49), CONFIG.max_size):
        highest = (END - 16 * prod(CONFIG.tiling.cells((width, height)))) // STEP * STEP
        sized = replace(settings, width=width, height=height, result_address=highest)
        assert not await refusals(bench, sized)
        if highest + STEP < END:
            beyond = replace(sized, result_address=highest + STEP)
            assert await refusals(bench, beyond) == {"bad_address"}


@case
async def any_one_channel_may_hold_the_frame_up_and_loses_nothing(dut):
    bench, (settings, words) = await begin(dut, CLIP[:2])
    await run(bench, settings, words)
    clocks = await bench.read(registers.CLOCKS)
    assert await bench.read(registers.RESULT_STALLS) < clocks // 20
    for channel in (bench.sink.aw_channel, bench.sink.w_channel, bench.sink.b_channel):
        channel.pause = True
        await bench.start(settings)
        await bench.clocks(clocks + 50)
        assert (await bench.flags(STATUS), await bench.events()) == ({"running"}, set())
        channel.pause = False
        assert await settle(bench) == {"done"}
        assert bench.written.take(settings.result_address) == words
        assert await bench.read(registers.RESULT_STALLS) > 0 or channel is bench.sink.b_channel


@case
async def a_failed_write_is_an_event_and_the_frame_ends(dut):
    bench, (settings, words) = await begin(dut, SMALL)
    last = settings.result_address + 16 * len(words)
    bench.written.failing = range(last - 16 * CONFIG.tiling.cells(SMALL.shape[:0:-1])[0], last)
    await bench.start(settings)
    assert await settle(bench) == {"done", "write_error"}
    bench.written.failing = range(0)
    bench.written.bytes.clear()
    await run(bench, settings, words)


@case
async def an_abort_finishes_its_burst_and_waits_for_the_answer(dut):
    bench, (settings, words) = await begin(dut, SMALL)
    for channel in (bench.sink.aw_channel, bench.sink.w_channel, bench.sink.b_channel):
        channel.pause = True
        await bench.start(settings)
        await until(bench, lambda: dut.m_axi_awvalid.value)
        await bench.command(abort=1)
        await bench.clocks(200)
        assert (await bench.flags(STATUS), await bench.events()) == ({"aborting"}, set())
        channel.pause = False
        assert await settle(bench) == {"aborted"}
        assert bench.written.take(settings.result_address)[0] == words[0]
    await run(bench, settings, words)


@case
async def an_abort_at_any_moment_writes_no_wrong_byte_and_leaves_the_next_frame_right(dut):
    bench, (settings, words) = await begin(dut, np.ascontiguousarray(SMALL[:, :8]))
    await run(bench, settings, words)
    right, clocks = (
        b"".join(w.to_bytes(16, "little") for w in words),
        await bench.read(registers.CLOCKS),
    )
    for delay in (0, clocks // 2, *range(clocks - 36, clocks + 2, 3)):
        await bench.command(start=1, new_sequence=1)
        await bench.clocks(delay)
        await bench.command(abort=1)
        assert await settle(bench) - {"done"} == {"aborted"}
        assert set(bench.written.bytes) <= set(enumerate(right, settings.result_address))
        bench.written.bytes.clear()
    await run(bench, settings, words)


@case
async def the_statistics_are_the_models_or_else_zero(dut):
    bench, (settings, words) = await begin(dut, SMALL)
    model = Model(CONFIG)
    model.match(SMALL[1], SMALL[0], settings)
    await run(bench, settings, words)
    *sums, vector, is_valid = [await bench.read(register) for register in registers.STATISTICS]
    sad, zero_sad, moving, *moved, valid = model.statistics or (0,) * 6
    assert [*sums, is_valid] == [sad, 0, zero_sad, 0, moving, valid]
    unit = 1 << CONFIG.fraction
    assert [
        one / unit for one in registers.unpack(registers.VECTOR.fields, vector).values()
    ] == moved
