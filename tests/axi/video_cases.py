"""cocotb tests of the video input: a sensor on its own clock, and one memory for all."""

from dataclasses import replace

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge
from common import CLIP, CONFIG, TUNING, begin, case, finish, idle, store

from mvcore_model.engine import Model
from mvcore_model.placement import buffered
from mvcore_model.spec.video import FrameRing
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import ABORTED, RESULT, RESULT_BYTES, VIDEO_PAIR, VIDEO_STATUS, unpack
from mvcore_synth.selfcheck import result_words

RING = FrameRing(CONFIG)
SETTINGS = {setting.name: setting for setting in registers.built_settings(CONFIG)}


def words_of(current, reference):
    rows = Model(CONFIG).match(current, reference, TUNING)
    return result_words(CONFIG, buffered(CONFIG, rows) if CONFIG.writer else rows)


class Ring:
    """A memory of junk that minds any access outside the ring."""

    def __init__(self, address):
        self.address, self.strays = address, []
        self.bytes = bytearray(np.random.default_rng(0).bytes(RING.size))

    def _place(self, address, length):
        if not 0 <= address - self.address <= RING.size - length:
            self.strays.append(address)
        return slice(address - self.address, address - self.address + length)

    async def read(self, address, length):
        return bytes(self.bytes[self._place(address, length)])

    async def write(self, address, data):
        self.bytes[self._place(address, len(data))] = data


class Camera:
    """`frames` has what was sent under each number, and `done` the numbers of each pair that ended.
    The results of each are checked against the frames with those numbers."""

    @classmethod
    async def start(cls, dut, period_ps=7300):
        camera = cls()
        camera.dut, camera.frames, camera.done, camera.aborted = dut, [], [], 0
        Clock(dut.video_aclk, period_ps, "ps", impl="gpi").start()
        camera.bench = bench = await begin(dut)
        bench.memory.target = bench.sink.target = camera.ring = Ring(TUNING.ring_address)
        cocotb.start_soon(camera._watch())
        await bench.clocks(12)
        return camera

    async def send(self, rows, gap=0, first=True):
        """Rows of any length, with so many clocks between them."""
        dut = self.dut
        self.frames += [rows] * first
        for y, row in enumerate(rows):
            for x, pixel in enumerate(row):
                await RisingEdge(dut.video_aclk)
                assert dut.s_axis_video_tready.value
                dut.s_axis_video_tvalid.value, dut.s_axis_video_tdata.value = 1, int(pixel)
                dut.s_axis_video_tuser.value = first and x == y == 0
                dut.s_axis_video_tlast.value = x == len(row) - 1
            for _ in range(gap + (y == len(rows) - 1)):
                await RisingEdge(dut.video_aclk)
                dut.s_axis_video_tvalid.value = 0

    async def _watch(self):
        dut = self.dut
        while True:
            await RisingEdge(dut.frame_done)
            await RisingEdge(dut.aclk)
            pair = int(dut.frame_number.value), int(dut.frame_reference.value)
            expected = words_of(*(self.frames[number] for number in pair))
            assert await self._results(pair, len(expected)) == expected
            self.done.append(pair)

    async def _results(self, pair, count):
        if CONFIG.writer:
            start = RING.slot * int(self.dut.frame_slot.value) + RING.frame
            places = range(start, start + count * RESULT_BYTES, RESULT_BYTES)
            return [int.from_bytes(self.ring.bytes[at:][:RESULT_BYTES], "little") for at in places]
        while (
            unpack(RESULT, (packet := await self.bench.consumer.recv()).tdata[-1])["mode"]
            == ABORTED
        ):
            self.aborted += 1
        assert packet.tuser == pair[0] | pair[1] << 16
        return list(packet.tdata)

    async def settle(self):
        """The events once all is done."""
        await self.bench.clocks(300)
        while await self.bench.read(registers.STATUS) or await self.bench.read(registers.STATUS):
            await self.bench.clocks(100)
        await self.bench.clocks(20)
        assert not self.ring.strays
        return await self.bench.events()

    async def dropped(self):
        return unpack(VIDEO_STATUS.fields, await self.bench.read(VIDEO_STATUS))["dropped"]


@case
@cocotb.parametrize((("period_ps", "gap", "stalls"), [(3340, 150, 0), (23100, 0, 0.3)]))
async def it_runs_from_reset_with_no_processor(dut, period_ps, gap, stalls):
    camera = await Camera.start(dut, period_ps)
    camera.bench.stall(stalls, 1)
    for frame in CLIP[:5]:
        await camera.send(frame, gap)
    assert not camera.bench.monitor.taken["s_axil_aw"]
    assert await camera.settle() == {"done"}
    assert camera.done == [(1, 0), (2, 1), (3, 2), (4, 3)]
    assert await camera.bench.read(VIDEO_PAIR) == 4 | 3 << 16
    assert await camera.dropped() == 0
    if CONFIG.statistics:
        (model := Model(CONFIG)).match(CLIP[4], CLIP[3], TUNING)
        shown = dut.frame_moving.value, dut.frame_mvx.value.to_signed(), dut.frame_valid.value
        assert shown == (model.statistics.moving, model.statistics.mvx, model.statistics.valid)


@case
async def the_core_follows_a_frame_as_it_arrives(dut):
    camera = await Camera.start(dut)
    await camera.send(CLIP[0])
    await camera.send(CLIP[1][:17])
    await camera.bench.clocks(200)
    assert camera.bench.monitor.bursts and not camera.done
    camera.frames[1] = CLIP[1]
    await camera.send(CLIP[1][17:], first=False)
    assert await camera.settle() == {"done"}
    assert camera.done == [(1, 0)]


@case
async def a_core_that_is_behind_loses_whole_frames(dut):
    camera = await Camera.start(dut)
    camera.bench.memory.r_channel.pause = True
    for frame in CLIP[:5]:
        await camera.send(frame)
    camera.bench.memory.r_channel.pause = False
    assert await camera.settle() == {"done", "dropped"}
    await camera.send(CLIP[5])
    assert await camera.settle() == {"done"}
    assert camera.done == [(1, 0), (2, 1), (5, 2)]
    assert await camera.dropped() == 2


@case
async def a_memory_that_is_behind_loses_whole_frames(dut):
    camera = await Camera.start(dut, 3340)
    await camera.send(CLIP[0])
    camera.bench.sink.w_channel.pause = True
    while not await camera.dropped():
        await camera.send(CLIP[1][:-1])
        await camera.send(CLIP[1])
    camera.bench.sink.w_channel.pause = False
    await camera.settle()
    await camera.send(CLIP[2])
    assert await camera.settle() == {"done"}
    assert camera.done[-1][0] == len(camera.frames) - 1


def resized(frame, more):
    """One row low in the frame is longer or shorter."""
    return [np.resize(row, len(row) + more * (y == len(frame) - 3)) for y, row in enumerate(frame)]


@case
@cocotb.parametrize(fault=["short", -1, -4, 1, 4, 500])
async def a_broken_frame_gives_no_result_and_the_next_is_right(dut, fault):
    camera = await Camera.start(dut)
    camera.bench.stall(0.2, 2)
    broken = CLIP[1][:-2] if fault == "short" else resized(CLIP[1], fault)
    for frame in (CLIP[0], broken, CLIP[2], CLIP[3]):
        await camera.send(frame, gap=30)
    assert await camera.settle() == {"done", "broken", "aborted"}
    assert camera.done == [(2, 0), (3, 2)]
    assert await camera.dropped() == 1


@case
async def rows_after_a_whole_frame_are_reported_and_not_written(dut):
    camera = await Camera.start(dut)
    await camera.send(CLIP[5][:3], first=False)  # the end of a frame from before the reset
    await camera.send(CLIP[0])
    assert await camera.settle() == set()
    before = bytes(camera.ring.bytes)
    await camera.send(CLIP[5], first=False)
    assert await camera.settle() == {"broken"}
    assert camera.ring.bytes == before
    await camera.send(CLIP[1])
    assert await camera.settle() == {"done"}
    assert camera.done == [(1, 0)]


@case
async def a_clock_that_is_too_fast_gives_no_result(dut):
    camera = await Camera.start(dut, 1100)
    for frame in CLIP[:3]:
        await camera.send(frame)
    assert "dropped" in await camera.settle()
    assert not camera.done


@case
async def new_settings_end_the_frame_and_move_the_ring(dut):
    camera = await Camera.start(dut)
    bench, small = camera.bench, CLIP[:, :18, :23]
    await camera.send(CLIP[0])
    await camera.send(CLIP[1][:20])
    await bench.write(SETTINGS["video_width"], 0)
    await bench.command(abort=1)
    await idle(bench)
    bench.memory.target = bench.sink.target = camera.ring = Ring(RING.highest)
    for name, value in (
        ("ring_address", RING.highest + 4096),
        ("video_height", 18),
        ("video_width", 23),
    ):
        await bench.write(SETTINGS[name], value)
    await camera.send(small[2])
    assert await camera.settle() == {"aborted", "bad_video"}
    await bench.write(SETTINGS["ring_address"], RING.highest)
    for frame in small[:4]:
        await camera.send(frame, gap=40)
    assert "done" in await camera.settle()
    assert camera.done == [(4, 3), (5, 4), (6, 5)]


@case
async def a_reset_in_a_frame_waits_for_the_next(dut):
    camera = await Camera.start(dut)
    await camera.send(CLIP[0])
    sending = cocotb.start_soon(camera.send(CLIP[1]))
    await camera.bench.clocks(333)
    await camera.bench.reset()
    await sending
    camera.frames = []
    for frame in CLIP[2:4]:
        await camera.send(frame)
    assert await camera.settle() == {"done"}
    assert camera.done == [(1, 0)]


@case
async def a_processor_can_still_queue_a_pair(dut):
    bench = await begin(dut)
    settings, words = store(bench, CLIP[:2])[0]
    await bench.start(replace(settings, result_address=0x8000 * CONFIG.writer))
    if CONFIG.writer:
        await idle(bench)
        assert bench.written.take(0x8000) == words
    else:
        await finish(bench, words)
