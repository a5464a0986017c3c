"""cocotb tests of a shell that follows its frames' writers. Its range is 1."""

import cocotb
from common import SMALL, begin, case, finish, idle, run, store

from mvcore_rtl.axi.registers import ABORTED, RESULT, STATUS, Reports, unpack

WAYS = cocotb.parametrize(way=[Reports.IN_REGISTER, Reports.ON_PORTS])
HEIGHT = SMALL.shape[1]


async def bursts_after(bench, *report):
    """How many bursts a report lets go."""
    before = len(bench.monitor.bursts)
    await bench.report(*report)
    await bench.clocks(40)
    return len(bench.monitor.bursts) - before


@case
async def a_frame_with_no_report_is_whole(dut):
    bench = await begin(dut)
    await run(bench, *store(bench, SMALL[:2])[0])


@case
@WAYS
async def only_the_rows_of_the_frame_with_that_number_count(dut, way):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    await bench.report("reference", way, 9, 16)
    await bench.report("current", way, 14, 0)
    await bench.start(settings, current=(way, 15), reference=(way, 9))
    assert not await bursts_after(bench, "current", way, 15, 16)
    await bench.report("current", way, 14, 0)
    await bench.report("reference", way, 9, 17)
    for number, rows in ((14, HEIGHT), (7, HEIGHT), (15, 15)):
        assert not await bursts_after(bench, "current", way, number, rows)
    assert await bursts_after(bench, "current", way, 15, 16)
    await bench.report("current", way, 0, 0)  # the next frame, after the numbers wrap
    await bench.report("reference", way, 9 + 7, 0)
    await finish(bench, words)


@case
@WAYS
async def a_queued_frame_waits_for_its_own_rows(dut, way):
    bench = await begin(dut)
    (first, first_words), (second, second_words) = store(bench, SMALL)
    await bench.report("current", way, 1, 0)
    await bench.start(first, current=(way, 1))
    await bench.start(second, current=(way, 2))
    assert await bursts_after(bench, "current", way, 1, HEIGHT)
    await finish(bench, first_words)
    assert not await bursts_after(bench, "current", way, 1, HEIGHT)
    assert await bench.flags(STATUS) == {"running"}
    await bench.report("current", way, 2, HEIGHT)
    await finish(bench, second_words)


@case
@cocotb.parametrize(rows=[0, 16])
async def an_abort_ends_a_frame_that_waits(dut, rows):
    bench = await begin(dut)
    ((settings, words),) = store(bench, SMALL[:2])
    await bench.report("current", Reports.IN_REGISTER, 3, rows)
    await bench.start(settings, current=(Reports.IN_REGISTER, 3))
    await bench.clocks(1500)
    assert await bench.flags(STATUS) == {"running"}
    await bench.command(abort=1)
    await idle(bench)
    assert await bench.events() == {"aborted"}
    if rows:
        *first_row, closing = await bench.packet()
        assert [unpack(RESULT, word)["y"] for word in first_row] == [0, 0, 0]
        assert unpack(RESULT, closing)["mode"] == ABORTED
    await run(bench, settings, words)
