"""The cocotb test of a lockstep run: a `Bench` that does as the process with the model asks.

The model stays outside the simulator, which so starts quickly and holds only a slice of a trace.
"""

import ctypes
from typing import Any

import cocotb
import numpy as np

from mvcore_cosim import server
from mvcore_cosim.bench import Bench
from mvcore_cosim.checker import Difference


@cocotb.test()
async def lockstep(dut: Any) -> None:
    requests = server.requests()
    bench, image = Bench(dut, *next(requests)), np.zeros(0, np.uint8)
    for step, arguments in requests:
        if step == "fill":  # the memory's bytes follow, and may be too many to copy
            if len(image) != arguments[0]:
                image = np.empty(arguments[0], np.uint8)
            server.source.readinto(image.data)
            continue
        if step == "begin":
            arguments = (arguments[0], image, *arguments[1:])
        difference = None
        try:
            await (record if step == "record" else getattr(bench, step))(*arguments)
        except Difference as found:
            difference = found
        server.answer(getattr(bench, "results", 0), difference)


async def record(on: bool) -> None:
    """Resume or pause the waveform, through the switch in `cocotb_main.cpp`."""
    ctypes.CDLL(None).mvcore_record(int(on))
