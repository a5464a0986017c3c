"""The cocotb test of a lockstep run: a `Bench` that does as the process with the model asks.

The model stays outside the simulator, which so starts quickly and holds only a slice of a trace.
"""

import ctypes
import os
import pickle
import sys
from typing import Any

import cocotb
import numpy as np

from mvcore_cosim.bench import Bench
from mvcore_cosim.checker import Difference


@cocotb.test()
async def lockstep(dut: Any) -> None:
    requests = os.fdopen(sys.stdin.fileno(), "rb", closefd=False)
    bench, image = Bench(dut, *pickle.load(requests)), np.zeros(0, np.uint8)
    with os.fdopen(int(os.environ["MVCORE_REPLIES"]), "wb") as replies:
        while requests.peek(1):
            step, arguments = pickle.load(requests)
            if step == "fill":  # the memory's bytes follow, and may be too many to copy
                if len(image) != arguments[0]:
                    image = np.empty(arguments[0], np.uint8)
                requests.readinto(image.data)
                continue
            if step == "begin":
                arguments = (*arguments, image)
            difference = None
            try:
                await (record if step == "record" else getattr(bench, step))(*arguments)
            except Difference as found:
                difference = found
            pickle.dump((getattr(bench, "results", 0), difference), replies)
            replies.flush()


async def record(on: bool) -> None:
    """Resume or pause the waveform, through the switch in `cocotb_main.cpp`."""
    ctypes.CDLL(None).mvcore_record(int(on))
