"""cocotb tests of aborts, in a shell that sends its results on `m_axis`."""

import itertools
from dataclasses import replace

from common import BEAT, SMALL, begin, case, finish, idle, run, store, until

from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import RESULT, STATUS, unpack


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
    await idle(bench)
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
    await idle(bench)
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
        await idle(bench)
        *before, last = [await bench.packet() for _ in range(bench.consumer.count())]
        assert sorted(last) == words
        for packet in before:
            assert (
                sorted(packet) == words or unpack(RESULT, packet[-1])["mode"] == registers.ABORTED
            )
        assert await bench.events() == {"aborted", "done"}


@case
async def an_abort_beside_any_transfer_closes_only_a_packet_that_is_open(dut):
    """It comes on each clock around the offer of a word, and around its transfer. Only the frame
    that follows may count as done, unless the packet was complete before."""
    bench, seen = await begin(dut), set()
    ((settings, words),) = store(bench, SMALL[:2, :1, :17] // 64)  # a search that stops early
    await bench.start(settings)
    began, offers = bench.monitor.clock, []
    for _ in words:
        await until(bench, lambda: dut.m_axis_tvalid.value)
        offers.append(bench.monitor.clock - began)
        await until(bench, lambda: not dut.m_axis_tvalid.value)
    await finish(bench, words)

    delays = [offer + early for offer in offers for early in range(-9, 2)]
    for delay, pause in itertools.product(delays, (0, 40)):
        frames = await bench.read(registers.FRAMES)
        await bench.command(start=1, new_sequence=1)
        taken = bench.monitor.taken["m_axis_t"]
        await bench.clocks(delay)
        bench.consumer.set_pause_generator(iter([True] * pause + [False]))
        await bench.command(abort=1)
        was_complete = bench.monitor.taken["m_axis_t"] - taken == len(words)
        await bench.command(start=1)
        await idle(bench)
        *before, last = [await bench.packet() for _ in range(bench.consumer.count())]
        assert sorted(last) == words
        assert await bench.read(registers.FRAMES) - frames in (1, 1 + was_complete)
        modes = [unpack(RESULT, word)["mode"] for packet in before for word in packet]
        seen.add(tuple(mode == registers.ABORTED for mode in modes))
    assert seen == {(), (False, True), (False, False)}
