"""The cocotb test of a run on AXI: bus models that do as the process with the model asks.

Each request names a method of `Core` or of `Lifting`, and the answer is what that returns, or None
if it takes longer than the request allows.
"""

from typing import Any

import cocotb
import numpy as np
from cocotb.triggers import SimTimeoutError, with_timeout

from mvcore_cosim import server
from mvcore_cosim.axi.bench import LiftingBench, ShellBench
from mvcore_cosim.checker import PERIOD_NS
from mvcore_model.config import Config
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers


class Image:
    """A flat memory. A read beyond it gets SLVERR."""

    def __init__(self, data: bytes) -> None:
        self._data = data

    async def read(self, address: int, length: int) -> bytes:
        if address + length > len(self._data):
            raise IndexError(f"the beat at {address:#x} lies outside the frames")
        return self._data[address : address + length]


class Core:
    """Runs frames as a driver would."""

    def __init__(self, dut: Any, config: Config) -> None:
        self.bench, self._config = ShellBench(dut, config), config

    async def access(self, offset: int, word: int | None) -> int:
        if word is None:
            return await self.bench.processor.read_dword(offset)
        await self.bench.processor.write_dword(offset, word)
        return word

    async def port(self, name: str) -> int:
        return int(getattr(self.bench.dut, name).value)

    async def pixels(self) -> list[tuple[int, int]]:
        return await self.bench.pixels()

    async def frame(self, settings: Settings, image: bytes) -> tuple[set[str], list[int]]:
        """The events behind the interrupt, and the result words."""
        bench = self.bench
        bench.memory.target = Image(image)
        bench.monitor.bursts.clear()
        await bench.write(registers.IRQ_ENABLE, 2 ** len(registers.EVENTS.fields) - 1)
        await bench.start(settings)
        while not bench.dut.irq.value:
            await bench.dut.irq.rising_edge
        if (events := await bench.events()) != {"done"}:
            return events, []
        if self._config.writer:
            return events, bench.written.take(settings.result_address)
        return events, await bench.packet()


class Lifting:
    def __init__(self, dut: Any) -> None:
        self.bench = LiftingBench(dut)

    async def frame(self, frame: Frame, rows: int, sample: np.dtype) -> np.ndarray:
        self.bench.dut.height.value, self.bench.dut.width.value = frame.shape
        await self.bench.send(frame)
        return await self.bench.bands(rows, sample)


@cocotb.test()
async def on_axi(dut: Any) -> None:
    requests = server.requests()
    kind, config, stalls = next(requests)
    served = Core(dut, config) if kind == "core" else Lifting(dut)
    bench = served.bench
    await bench.reset()
    if stalls.probability:
        bench.stall(stalls.probability, stalls.seed)
    for step, patience, *arguments in requests:
        try:
            work = getattr(served, step)(*arguments)
            answer = await with_timeout(work, patience * PERIOD_NS, "ns")
        except SimTimeoutError:
            answer = None
        server.answer(bench.monitor.clock, answer)
