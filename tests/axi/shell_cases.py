"""cocotb tests of the core's shell. test_shell.py runs them, with a configuration and frames."""

import itertools
import os
from dataclasses import replace

import cocotb
import numpy as np
from cocotbext.axi import AxiResp

from mvcore_cosim.axi.bench import ShellBench
from mvcore_model.engine import Model
from mvcore_model.host import tomlfile
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import EVENTS, RESULT, STATUS, pack, unpack
from mvcore_synth.selfcheck import result_words

CONFIG, TUNING = tomlfile.load(os.environ["CONFIG"])
CLIP = np.load(os.environ["CLIP"])
SMALL = np.ascontiguousarray(CLIP[:, :24, :40])
BEAT = CONFIG.bus_width // 8
SETTINGS = {setting.name: setting for setting in registers.built_settings(CONFIG)}

case = cocotb.test(timeout_time=2, timeout_unit="ms")


async def begin(dut):
    bench = ShellBench(dut, CONFIG)
    await bench.reset()
    return bench


def store(bench, frames, addresses=(0x10000, 0xFFFF0000, 0x30000), stride=256):
    """Put frames in memory. Returns the settings of each pair, and the words that it must give."""
    model, pairs = Model(CONFIG), []
    for frame, address in zip(frames, addresses, strict=False):
        bench.frames.store(frame[np.newaxis], address, stride, 0)
    for index in range(1, len(frames)):
        settings = replace(
            TUNING,
            height=frames.shape[1],
            width=frames.shape[2],
            reference_address=addresses[index - 1],
            current_address=addresses[index],
            reference_stride=stride,
            current_stride=stride,
            new_sequence=int(index == 1),
        )
        rows = model.match(frames[index], frames[index - 1], settings)
        pairs.append((settings, sorted(result_words(CONFIG, rows))))
    return pairs


async def run(bench, settings, words):
    await bench.start(settings)
    await finish(bench, words)


async def finish(bench, words):
    assert sorted(await bench.packet()) == words
    await bench.clocks(2)
    assert await bench.events() == {"done"}


async def until(bench, condition):
    while not condition():
        await bench.clocks(1)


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
    frames = np.ascontiguousarray(CLIP[:2, :10, :96])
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
async def address_and_data_of_a_write_come_in_any_order(dut):
    bench = await begin(dut)
    writes = bench.processor.write_if
    for count, late in enumerate((writes.aw_channel, writes.w_channel, None), 1):
        if late:
            late.set_pause_generator(iter([True] * 6 + [False]))
        await bench.write(SETTINGS["width"], 10 + count)
        await bench.clocks(10)
        assert [bench.monitor.taken[f"s_axil_{name}"] for name in ("aw", "w", "b")] == [count] * 3
        assert await bench.read(SETTINGS["width"]) == 10 + count
    assert min(bench.monitor.waited[f"s_axil_{name}"] for name in ("aw", "w")) >= 6


@case
async def accesses_back_to_back_each_get_their_own_answer(dut):
    bench = await begin(dut)
    bench.stall(0.4, seed=3)
    values = [16, 24, 0xABCDEF00, 0x1240, 0x12345680, 0x4380]
    await bench.processor.write_dwords(registers.SETTING_OFFSETS["width"], values)
    assert (
        await bench.processor.read_dwords(registers.SETTING_OFFSETS["width"], len(values)) == values
    )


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
async def a_failed_read_is_an_event_and_the_frame_ends(dut):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    await bench.start(replace(settings, reference_address=settings.reference_address - 256))
    assert len(await bench.packet()) == len(words)
    await bench.clocks(2)
    assert await bench.events() == {"done", "read_error"}
    await run(bench, settings, words)


@case
async def a_setting_outside_its_limits_refuses_the_start(dut):
    bench = await begin(dut)
    await bench.command(start=1)
    assert await bench.events() == {"bad_size"}
    ((settings, words),) = store(bench, SMALL[:2])
    await run(bench, settings, words)
    bursts = len(bench.monitor.bursts)
    for setting in SETTINGS.values():
        good = getattr(settings, setting.port)
        wrong = {setting.lowest - 1, setting.highest + 1, good + 2**31, good + setting.step // 2}
        for value in wrong:
            legal = setting.lowest <= value <= setting.highest and value % setting.step == 0
            if 0 <= value < 2**32 and not legal:
                await bench.write(setting, value)
                await bench.command(start=1)
                assert await bench.events() == {setting.error}, (setting.name, value)
        await bench.write(setting, good)
    assert await bench.read(STATUS) == 0
    assert len(bench.monitor.bursts) == bursts
    await run(bench, settings, words)


@case
async def a_frame_may_end_on_the_last_address_but_not_beyond_its_limits(dut):
    bench = await begin(dut)
    frames = np.ascontiguousarray(CLIP[:2, :24, :64])
    highest = 2**32 - 23 * 256 - 64
    ((settings, words),) = store(bench, frames, (0x10000, highest))
    for beyond in ({"current_address": highest + BEAT}, {"reference_address": 0xFFFFFF00}):
        await bench.start(replace(settings, **beyond))
        assert await bench.events() == {"bad_address"}
    assert not bench.monitor.bursts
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
    await bench.write(SETTINGS["width"], 16)
    assert await bench.events() == {"overrun"}
    bench.consumer.pause = False
    await finish(bench, first[1])
    await finish(bench, second[1])
    assert await bench.read(STATUS) == 0
    assert await bench.read(registers.FRAMES) == 2


@case
async def an_abort_waits_for_the_reads_in_flight(dut):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    bench.memory.r_channel.pause = True
    await bench.start(settings)
    await bench.command(start=1)
    await until(bench, lambda: bench.monitor.waited["m_axi_ar"])
    await bench.command(abort=1)
    await bench.clocks(50)
    assert bench.monitor.in_flight >= 4
    assert await bench.flags(STATUS) == {"aborting"}
    assert not await bench.events()
    bench.memory.r_channel.pause = False
    while await bench.read(STATUS):
        pass
    assert bench.monitor.in_flight == 0
    assert await bench.events() == {"aborted"}
    await run(bench, replace(settings, new_sequence=0), words)


@case
async def an_abort_closes_the_packet_without_waiting_for_the_consumer(dut):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    bench.consumer.pause = True
    await bench.start(settings)
    await until(bench, lambda: dut.m_axis_tvalid.value)
    await bench.command(abort=1)
    while await bench.read(STATUS):
        pass
    assert await bench.events() == {"aborted"}
    await bench.start(settings)
    await bench.clocks(1000)
    bench.consumer.pause = False
    offered, closing = await bench.packet()
    assert offered in words
    assert unpack(RESULT, closing)["mode"] == registers.ABORTED
    await finish(bench, words)


@case
async def an_abort_at_any_moment_leaves_the_next_frame_right(dut):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2, :8, :24], (0x1000 - BEAT, 0x9000 - BEAT), 0x1000)
    await run(bench, settings, words)
    clocks = await bench.read(registers.CLOCKS)
    for delay in (*range(3), *range(9, clocks - 9, clocks // 4), *range(clocks - 9, clocks)):
        await bench.command(start=1, new_sequence=1)
        await bench.clocks(delay)
        await bench.command(abort=1)
        await bench.command(start=1)
        while await bench.read(STATUS):
            pass
        *before, last = [await bench.packet() for _ in range(bench.consumer.count())]
        assert sorted(last) == words
        for packet in before:
            assert (
                sorted(packet) == words or unpack(RESULT, packet[-1])["mode"] == registers.ABORTED
            )
        assert await bench.events() == {"aborted", "done"}


@case
async def the_interrupt_follows_the_enabled_events(dut):
    bench = await begin(dut)

    async def irq_after(access):
        await access
        await bench.clocks(2)
        return dut.irq.value

    enable = pack(EVENTS.fields, aborted=1)
    assert not await irq_after(bench.command(abort=1))
    assert await irq_after(bench.write(registers.IRQ_ENABLE, enable))
    assert await irq_after(bench.write(EVENTS, ~enable % 2**32))
    assert not await irq_after(bench.write(EVENTS, enable))
    assert not await irq_after(bench.command(start=1))


@case
async def registers_describe_the_build_and_start_with_its_settings(dut):
    bench = await begin(dut)
    assert (await bench.read(registers.ID)).to_bytes(4) == b"MVCO"
    build = unpack(registers.BUILD.fields, await bench.read(registers.BUILD))
    assert (build["range"], build["lanes"], build["bus_bytes"]) == (
        CONFIG.range,
        CONFIG.lanes,
        BEAT,
    )
    assert ("half_pixels" in await bench.flags(registers.OPTIONS)) == (CONFIG.subpel == "half")
    assert divmod(await bench.read(registers.MAX_SIZE), 2**16) == CONFIG.max_size[::-1]
    for setting in SETTINGS.values():
        assert await bench.read(setting) == getattr(TUNING, setting.port)


@case
async def a_write_of_one_byte_or_to_no_register_changes_nothing(dut):
    bench = await begin(dut)
    before = await bench.processor.read_dwords(0, 64)
    assert (await bench.processor.write(SETTINGS["width"].offset, b"\x20")).resp == AxiResp.SLVERR
    for offset in (registers.ID.offset, 0x3C, 0xFC):
        assert (await bench.processor.write(offset, b"\xff" * 4)).resp == AxiResp.OKAY
    assert await bench.processor.read_dwords(0, 64) == before
