"""Runs the C driver on the Verilated shell, which is quick enough for whole frames."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from mvcore_cosim import builds, simulator
from mvcore_model.config import Config
from mvcore_model.memory import Memory
from mvcore_model.placement import padded_rows
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import frame_blocks
from mvcore_rtl.axi.registers import built_settings
from mvcore_synth.export import top_verilog
from mvcore_synth.folder import driver, header
from mvcore_synth.pace import bound_on

# What host.cpp reads from each `struct mvcore_result`.
FIELDS = ("x", "y", "w", "h", "mvx", "mvy", "sad", "mode", "intra")
UNPACKED = np.dtype([(name, np.int64) for name in FIELDS])

ROW_ALIGNMENT = 64


@dataclass(frozen=True)
class Outcome:
    """One pair: two of the counters, the bytes that the memory gave, and the results."""

    clocks: int
    memory_stalls: int
    bytes_read: int
    results: np.ndarray


def drive(
    config: Config,
    settings: Settings,
    frames: Sequence[Frame],
    memory: Memory = Memory(),
    each: Sequence[Settings] = (),
) -> list[Outcome]:
    """Match each frame against the one before, in the pixel domain, with the next pair queued.
    `each` gives every pair settings of its own."""
    tunable = [one for one in built_settings(config) if one.error == "bad_setting"]
    tuning = [[one.word(own) for one in tunable] for own in each or [settings] * len(frames[1:])]
    source = f"#define TUNED {len(tunable)}\n" + (
        Path(__file__)
        .with_suffix(".cpp")
        .read_text()
        .replace('#include "pipes.h"', builds.source("pipes.h"))
        .replace('#include "mvcore.c"', driver(config, settings))
        .replace('#include "mvcore.h"', header(config, settings))
    )
    program = builds.for_harness(top_verilog(config, settings, "axi"), "mvcore", source)
    height, width = frames[0].shape
    image = padded_rows(config, frames, ROW_ALIGNMENT)
    stride = image.shape[2]
    addresses = range(0, image.size, stride * height)
    pairs = [
        (width, height, later, stride, earlier, stride) for earlier, later in pairwise(addresses)
    ]
    per_block = bound_on("axi", config, settings) + 100 * (
        memory.latency + memory.clocks(config.burst_bytes)
    )
    deadline = 10 * per_block * frame_blocks(config.tiling.covered((width, height))) * len(frames)
    head = (*astuple(memory), deadline, len(pairs), image.size)
    with simulator.Process(program) as host:
        host.send(np.array(head, np.uint64).data, np.array(pairs, np.uint32).data)
        host.send(np.array(tuning, np.uint32).ravel().data, image.data)
        return [_outcome(host) for _ in pairs]


def _outcome(host: simulator.Process) -> Outcome:
    clocks, stalls, bytes_read, count = np.frombuffer(host.receive(16), np.uint32).tolist()
    results = np.frombuffer(host.receive(count * UNPACKED.itemsize), UNPACKED)
    return Outcome(clocks, stalls, bytes_read, results)
