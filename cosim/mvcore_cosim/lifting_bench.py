"""The cocotb bench of the lifting block: a source of pixels, and a consumer for each level."""

from array import array
from collections.abc import Iterator
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge

from mvcore_cosim import server
from mvcore_cosim.checker import PERIOD_NS, Checker, Difference, reader
from mvcore_model.fast.lifting import Bands
from mvcore_model.memory import Stalls
from mvcore_model.spec.bands import BANDS, bands_of
from mvcore_model.spec.results import Frame
from mvcore_model.timing.lifting import OUTPUTS, STREAMS, Timing, hold_ups

INPUTS = ("start_valid", "pixel_valid", "pixel_luma", *(f"{stream}_ready" for stream in STREAMS))


class LiftingBench:
    """Drives the inputs, compares every output with the model, and keeps what the RTL gives."""

    def __init__(self, dut: Any, stalls: Stalls) -> None:
        self._dut, self._hold_ups, self._timing = dut, hold_ups(stalls), Timing(stalls)
        self._checker = Checker(dut, OUTPUTS, INPUTS)
        self._read = {name: reader(dut, name) for name in OUTPUTS}
        self._driven: dict[str, int] = {}
        self._edge = RisingEdge(dut.clk)
        self.clock = 0
        Clock(dut.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)

    async def reset(self) -> None:
        self._drive(rst=1, **dict.fromkeys(INPUTS, 0))
        await self._edge
        self._drive(rst=0)

    async def run(self, frame: Frame, expected: Bands) -> np.ndarray:
        """Run one frame, and return the bits of the RTL's planes."""
        height, width = frame.shape
        pixels, offered = iter(frame.tobytes()), False
        taken = {band: array("H") for band in BANDS}
        self._drive(start_valid=1, start_width=width, start_height=height)
        for values in self._timing.frame((width, height), expected):
            late, *stalled = self._hold_ups[self.clock % len(self._hold_ups)]
            offered = offered or self._offer(pixels, late)
            for stream, held in zip(STREAMS, stalled, strict=True):
                self._drive(**{f"{stream}_ready": not held})
            await self._edge
            self._checker.compare(self.clock, values)
            offered = offered and self._read["pixel_ready"]() == "0"
            self._take(taken)
            self._drive(start_valid=0, start_width=0, start_height=0)
            self.clock += 1
        return np.array(list(taken.values()), np.uint16)

    def _offer(self, pixels: Iterator[int], late: bool) -> bool:
        """With no pixel to offer, the payload is junk that no result may depend on."""
        luma = None if late else next(pixels, None)
        valid = luma is not None
        self._drive(pixel_valid=valid, pixel_luma=self.clock % 251 if luma is None else luma)
        return valid

    def _take(self, taken: dict[str, "array[int]"]) -> None:
        for level, stream in enumerate(STREAMS):
            if self._driven[f"{stream}_ready"] and self._read[f"{stream}_valid"]() == "1":
                for band in bands_of(level):
                    taken[band].append(int(self._read[f"{stream}_{band.lower()}"](), 2))

    def _drive(self, **values: int) -> None:
        for name, value in values.items():
            if self._driven.get(name) != value:
                self._driven[name] = value
                self._dut[name].value = int(value)


@cocotb.test()
async def lockstep(dut: Any) -> None:
    """Answers each frame with the clocks so far, and the planes or else the first difference."""
    requests = server.requests()
    bench = LiftingBench(dut, next(requests))
    await bench.reset()
    for frame, expected in requests:
        try:
            planes = await bench.run(frame, expected)
            server.answer(bench.clock, planes)
        except Difference as difference:
            server.answer(bench.clock, difference)
