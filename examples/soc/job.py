"""What the firmware finds in DRAM: some frames, and the results that the model expects of them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mvcore.litex import MotionEstimator
from mvcore_model.engine import Model
from mvcore_model.errors import InputError
from mvcore_model.placement import buffered, padded_rows
from mvcore_model.spec.results import Frame
from mvcore_model.spec.video import PAGE, FrameRing
from mvcore_rtl.axi.registers import RESULT_BYTES
from mvcore_synth.selfcheck import result_words

# The firmware lies at the start of DRAM, and the job behind it.
DRAM = 0x4000_0000
JOB = DRAM + 0x10_0000
ALIGNMENT = 64


def job(core: MotionEstimator, frames: Sequence[Frame], room: int) -> bytes:
    """The bytes from `JOB` on. They begin with the firmware's `struct job`."""
    model, (height, width) = Model(core.config), frames[0].shape
    expected = b"".join(
        word.to_bytes(RESULT_BYTES, "little")
        for reference, current in pairwise(frames)
        for word in result_words(
            core.config, buffered(core.config, model.match(current, reference, core.settings))
        )
    )
    expected += bytes(-len(expected) % ALIGNMENT)
    luma = padded_rows(core.config, frames, ALIGNMENT)
    results = len(expected)
    if core.config.video_in:  # the frames come from the sensor, into a ring with their results
        luma, results = luma[:0], FrameRing(core.config).size + PAGE
    places = JOB + np.cumsum([ALIGNMENT, luma.size, len(expected)])
    if places[-1] + results > JOB + room:
        raise InputError(f"{len(frames)} frames and their results do not fit in DRAM: take fewer")
    head = np.array([width, height, luma.shape[2], len(frames) - 1, *places], "<u4").tobytes()
    return head.ljust(ALIGNMENT, b"\0") + luma.tobytes() + expected
