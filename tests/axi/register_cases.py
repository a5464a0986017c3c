"""cocotb tests of the shell's registers."""

import random
from dataclasses import replace

import numpy as np
from cocotbext.axi import AxiResp
from common import BEAT, CLIP, CONFIG, SMALL, TUNING, begin, case, refusals, run, store

from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import EVENTS, STATUS, pack, unpack

SETTINGS = {setting.name: setting for setting in registers.built_settings(CONFIG)}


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


@case
async def each_bit_that_a_register_keeps_reads_back_alone(dut):
    bench = await begin(dut)
    kept = {setting: setting.kept for setting in SETTINGS.values()}
    kept[registers.IRQ_ENABLE] = [event.low for event in registers.built_events(CONFIG)]
    for register, bits in kept.items():
        for bit in bits:
            await bench.write(register, 1 << bit)
            assert await bench.read(register) == 1 << bit, register.name


@case
async def a_setting_on_either_of_its_limits_starts_a_frame(dut):
    bench = await begin(dut)
    ((settings, _),) = store(bench, SMALL[:2], (0, 0x10000), stride=2048)
    for setting in SETTINGS.values():
        highest = setting.highest - setting.highest % setting.step
        limits = {"address": [0], "stride": [highest]}
        for value in limits.get(setting.name.split("_")[-1], [setting.lowest, highest]):
            assert not await refusals(bench, replace(settings, **{setting.port: value})), setting


@case
async def a_stride_below_the_width_refuses_the_start(dut):
    bench = await begin(dut)
    for side in ("width", "height"):
        await bench.write(SETTINGS[side], 16)
    await bench.command(start=1)
    assert await bench.events() == {"bad_address"}, "the strides are 0 after reset"
    ((settings, words),) = store(bench, CLIP[:2, :2, :64], stride=64)
    for narrow in ({"current_stride": 64 - BEAT}, {"reference_stride": 0}, {"width": 65}):
        await bench.start(replace(settings, **narrow))
        assert await bench.events() == {"bad_address"}
    assert not bench.monitor.bursts
    await run(bench, settings, words)


@case
async def frames_of_any_size_are_refused_from_their_first_byte_beyond_memory(dut):
    bench, source = await begin(dut), random.Random(1)
    for frame in ("current", "reference") * 3:
        width, height = (source.randint(1, side) for side in CONFIG.max_size)
        stride = source.randrange(width + -width % BEAT, 2**16, BEAT)
        highest = (2**32 - (height - 1) * stride - width) // BEAT * BEAT
        for address, events in ((highest, set()), (highest + BEAT, {"bad_address"})):
            placed = {"current_stride": 8192, "reference_stride": 8192}
            placed |= {f"{frame}_address": address, f"{frame}_stride": stride}
            settings = replace(TUNING, width=width, height=height, **placed)
            assert await refusals(bench, settings) == events
