"""cocotb tests of a shell that sends its prediction on `m_axis_prediction`."""

from common import CONFIG, SMALL, begin, case, finish, idle, store, until

from mvcore_model.engine import Model
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.pixels import ABORTED
from mvcore_rtl.axi.registers import STATUS
from mvcore_synth.selfcheck import pixel_beats


def pair(bench, frames):
    ((settings, words),) = store(bench, frames)
    pixels = Model(CONFIG).trace(frames[1], frames[0], settings).pixels
    return settings, words, pixel_beats(CONFIG, pixels)


@case
async def a_frame_is_done_only_when_both_streams_are(dut):
    bench = await begin(dut)
    settings, words, beats = pair(bench, SMALL[:2, :8, :24])
    for late in (bench.coder, bench.consumer):
        late.pause = True
        await bench.start(settings)
        await bench.clocks(1500)
        assert bench.coder.count() + bench.consumer.count() == 1
        assert await bench.flags(STATUS) == {"running"} and not await bench.events()
        late.pause = False
        assert await bench.pixels() == beats
        await finish(bench, words)


@case
async def an_abort_closes_the_pixels_packet_without_waiting_for_the_consumer(dut):
    bench = await begin(dut)
    settings, _, beats = pair(bench, SMALL[:2])
    bench.coder.pause = True
    await bench.start(settings)
    await until(bench, lambda: dut.m_axis_prediction_tvalid.value)
    await bench.command(abort=1)
    await idle(bench)
    assert await bench.events() == {"aborted"}
    await bench.start(settings)
    await bench.clocks(500)
    bench.stall(0.3, 1)
    offered, (_, marks) = await bench.pixels()
    assert (offered, marks) == (beats[0], ABORTED)
    assert await bench.pixels() == beats


@case
async def an_abort_at_any_moment_leaves_the_next_frames_pixels_right(dut):
    bench, closed = await begin(dut), set()
    settings, words, beats = pair(bench, SMALL[:2, :1, :8])
    await bench.start(settings)
    assert await bench.pixels() == beats
    await finish(bench, words)
    clocks = await bench.read(registers.CLOCKS)
    for delay in (*range(clocks - 76, clocks - 64, 2), clocks - 30, *range(clocks - 9, clocks)):
        await bench.command(start=1, new_sequence=1)
        await bench.clocks(delay)
        await bench.command(abort=1)
        await bench.command(start=1)
        await idle(bench)
        *before, last = [await bench.pixels() for _ in range(bench.coder.count())]
        assert last == beats and await bench.events() == {"aborted", "done"}
        for *given, (_, marks) in before:
            assert given == beats[: len(given)]
            assert marks == ABORTED or len(given) == len(beats) - 1
        closed.add(tuple(packet[-1][1] == ABORTED for packet in before))
    assert closed == {(), (True,), (False,)}
