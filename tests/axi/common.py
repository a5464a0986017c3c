"""What the cocotb tests of the core's shell share. `cases.check_core` gives the core and frames."""

import os
from dataclasses import replace

import cocotb
import numpy as np

from mvcore_cosim.axi.bench import ShellBench
from mvcore_model.engine import Model
from mvcore_model.host import tomlfile
from mvcore_model.placement import buffered, luma_plane
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.axi import registers
from mvcore_synth.selfcheck import result_words

CONFIG, TUNING = tomlfile.load(os.environ["CONFIG"])
CLIP = np.load(os.environ["CLIP"])
SMALL = np.ascontiguousarray(CLIP[:, :24, :40])
BEAT = CONFIG.bus_width // 8
SAMPLE = Geometry(CONFIG).sample_bytes

case = cocotb.test(timeout_time=2, timeout_unit="ms")


async def begin(dut):
    bench = ShellBench(dut, CONFIG)
    await bench.reset()
    return bench


def store(bench, frames, addresses=(0x10000, 0xFFFF0000, 0x30000), stride=256 * SAMPLE):
    """Put frames in memory. Returns the settings of each pair, and the words that it must give: in
    the order of the writer's buffer, or else sorted."""
    model, pairs = Model(CONFIG), []
    for frame, address in zip(frames, addresses, strict=False):
        bench.frames.store(luma_plane(CONFIG, frame)[np.newaxis], address, stride, 0)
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
        words = result_words(CONFIG, buffered(CONFIG, rows) if CONFIG.writer else rows)
        pairs.append((settings, words if CONFIG.writer else sorted(words)))
    return pairs


async def run(bench, settings, words):
    await bench.start(settings)
    await finish(bench, words)


async def finish(bench, words):
    """The next packet of `m_axis` must be these words, and end its frame."""
    assert sorted(await bench.packet()) == words
    await bench.clocks(2)
    assert await bench.events() == {"done"}


async def until(bench, condition):
    while not condition():
        await bench.clocks(1)


async def refusals(bench, settings):
    """The events that a start causes. A frame that does start is aborted at once, and may lie where
    memory has nothing."""
    await bench.start(settings)
    await bench.command(abort=1)
    await idle(bench)
    return await bench.events() - {"aborted", "read_error"}


async def idle(bench):
    while await bench.read(registers.STATUS):
        pass
