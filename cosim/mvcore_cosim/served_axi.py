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
from mvcore_cosim.writes import Filling
from mvcore_model.config import Config
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import NUMBER_BITS, Reports


class Image:
    """A flat memory. A read beyond it gets SLVERR."""

    def __init__(self, data: np.ndarray) -> None:
        self._data = data

    async def read(self, address: int, length: int) -> bytes:
        if address + length > len(self._data):
            raise IndexError(f"the beat at {address:#x} lies outside the frames")
        return self._data[address : address + length].tobytes()


class Core:
    """Runs frames as a driver would."""

    def __init__(self, dut: Any, config: Config) -> None:
        self.bench, self._config = ShellBench(dut, config), config
        self._frames = 0

    async def access(self, offset: int, word: int | None) -> int:
        if word is None:
            return await self.bench.processor.read_dword(offset)
        await self.bench.processor.write_dword(offset, word)
        return word

    async def port(self, name: str) -> int:
        return int(getattr(self.bench.dut, name).value)

    async def steer(self, words: list[int]) -> int:
        await self.bench.steer(words)
        return len(words)

    async def pixels(self) -> list[tuple[int, int]]:
        return await self.bench.pixels()

    async def frame(
        self, settings: Settings, image: np.ndarray, writes: np.ndarray
    ) -> tuple[set[str], list[int]]:
        """The events behind the interrupt, and the result words."""
        bench, filling = self.bench, Filling(image, writes)
        bench.memory.target = Image(filling.image)
        bench.monitor.bursts.clear()
        await bench.write(registers.IRQ_ENABLE, 2 ** len(registers.EVENTS.fields) - 1)
        await self._start(settings, filling)
        while not bench.dut.irq.value:
            await bench.dut.irq.rising_edge
        if (events := await bench.events()) != {"done"}:
            return events, []
        if self._config.writer:
            return events, bench.written.take(settings.result_address)
        return events, await bench.packet()

    async def _start(self, settings: Settings, filling: Filling) -> None:
        """If the core follows, the frames are written after that. One writer reports in its
        register and one on the ports, and every two frames they change places."""
        bench, self._frames = self.bench, self._frames + 1
        ways = (Reports.IN_REGISTER, Reports.ON_PORTS)[:: -1 if self._frames & 2 else 1]
        reports = {side: ways[SIDES.index(side)] for side in filling.counts}
        number, told = self._frames % 2**NUMBER_BITS, dict(filling.counts)
        for side, way in reports.items():  # the frame before is whole, and this one is not begun
            await bench.report(side, way, number - 1, settings.height)
        await bench.start(settings, **{side: (way, number) for side, way in reports.items()})
        began = bench.monitor.clock
        while filling.pending:
            await bench.clocks(1)
            filling.write_until(bench.monitor.clock - began)
            for side, count in sorted(filling.counts.items() - told.items()):
                await bench.report(side, reports[side], number, count)
                told[side] = count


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
