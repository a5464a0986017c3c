"""The cocotb bench of the core: its clock, its reset, a flat memory and a consumer."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge

from mvcore_cosim.checker import PERIOD_NS, Checker, clocks_of, reader
from mvcore_cosim.writes import NO_WRITES, Filling
from mvcore_model.memory import CONTROL, DATA, PREDICTION, REQUEST, RESULT, Memory, Stalls

if TYPE_CHECKING:
    from mvcore_cosim.stimulus import Case

INPUTS = ("start_valid", "read_ready", "data_valid", "data_word", "result_ready")


class Bench:
    """Drives the core's inputs, and compares it with the model on every clock.

    Where `dut` embeds the core, `core` is that instance, and `ports` maps the core's input names
    to those of the design's ports that reach them, where they differ.
    """

    def __init__(
        self,
        dut: Any,
        memory: Memory = Memory(),
        stalls: Stalls = Stalls(),
        *,
        core: Any = None,
        ports: Mapping[str, str] | None = None,
    ) -> None:
        self._dut, self._ports = dut, ports or {}
        self._core = dut if core is None else core
        self._memory, self._stalls = memory, stalls.pattern().tolist()
        self._driven: dict[str, int] = {}
        self._checker: Checker | None = None
        self._predicts = hasattr(self._core, "prediction_ready")
        self._word_bytes = len(self._port("data_word")) // 8
        self._read = {
            name: reader(self._core, name)
            for name in ("read_valid", "read_address", "read_beats", "data_ready", "result_valid")
        }
        self._controlled = hasattr(self._core, "control_ready")
        if self._controlled:
            self._read["control_ready"] = reader(self._core, "control_ready")
        self._edge = RisingEdge(self._port("clk"))
        Clock(self._port("clk"), PERIOD_NS, "ns", impl="gpi").start(start_high=False)

    async def reset(self) -> None:
        """Reset the core for one clock, and the memory with it. The next clock is clock 0."""
        self._words: deque[Mapping[str, int]] = deque()
        for name in (*INPUTS, *["control_valid"] * self._controlled):
            self._drive(name, 0)
        self._drive("rst", 1)
        await self._edge
        self._drive("rst", 0)
        self.clock = self.results = self._worked = 0
        self._bursts: deque[list[int]] = deque()  # the clock it is due, next address, end
        self._offered = False
        self._checker = None

    async def run(self, case: "Case") -> None:
        """Run one frame. Raises `Difference` at the first, and leaves `mismatch.vcd`."""
        await self.begin(case.start, case.image, case.writes)
        await self.steer(case.controls)
        for expected in case.trace.spans():
            await self.follow(expected)

    async def begin(
        self, start: Mapping[str, int], image: np.ndarray, writes: np.ndarray = NO_WRITES
    ) -> None:
        """Take the memory's bytes and the rows that come late, and offer a frame's settings."""
        self._filling, self._began = Filling(image, writes), self.clock
        self._image, self._start = self._filling.image.data, start
        for name, value in {**start, "start_valid": 1}.items():
            self._drive(name, value)

    async def steer(self, words: Iterable[Mapping[str, int]]) -> None:
        """Queue a frame's controls, to be offered in turn."""
        self._words += words

    async def follow(self, expected: Mapping[str, np.ndarray]) -> None:
        """Run as many clocks as `expected` has values for."""
        self._checker = self._checker or Checker(self._core, expected, INPUTS)
        for values in clocks_of(expected):
            self._write()
            self._offer()
            await self._edge
            self._checker.compare(self.clock, values)
            self._take()
            self.clock += 1

    def _write(self) -> None:
        self._filling.write_until(self.clock - self._began)
        for side, count in self._filling.counts.items():
            self._drive(f"{side}_rows", count)

    def _offer(self) -> None:
        stalled, bursts = self._stalls[self.clock % len(self._stalls)], self._bursts
        if not self._offered:
            if bursts and bursts[0][0] <= self.clock and not stalled & DATA:
                self._offered = True
                word = self._image[bursts[0][1] : bursts[0][1] + self._word_bytes]
                self._drive("data_word", int.from_bytes(word, "little"))
            elif self._driven["data_valid"]:
                self._spoil("data_word")
        self._drive("data_valid", self._offered)
        free = len(bursts) < self._memory.bursts and self.clock >= self._worked
        self._drive("read_ready", free and not stalled & REQUEST)
        self._drive("result_ready", not stalled & RESULT)
        if self._predicts:
            self._drive("prediction_ready", not stalled & PREDICTION)
        if self._words and not stalled & CONTROL:
            self._offer_word()

    def _offer_word(self) -> None:
        for name, value in self._words[0].items():
            self._drive(name, value % (1 << len(self._port(name))))
        self._drive("control_valid", 1)

    def _take(self) -> None:
        read, driven = self._read, self._driven
        if driven.get("control_valid") and read["control_ready"]() == "1":
            self._drive("control_valid", 0)
            for name in self._words.popleft():
                self._spoil(name)
        if self._offered and read["data_ready"]() == "1":
            self._offered = False
            burst = self._bursts[0]
            burst[1] += self._word_bytes
            if burst[1] == burst[2]:
                self._bursts.popleft()
        if driven["read_ready"] and read["read_valid"]() == "1":
            self._request(int(read["read_address"](), 2), int(read["read_beats"](), 2))
        if driven["result_ready"] and read["result_valid"]() == "1":
            self.results += 1
        if driven["start_valid"]:
            self._drive("start_valid", 0)
            for name in self._start:
                self._spoil(name)

    def _request(self, address: int, beats: int) -> None:
        end = address + beats * self._word_bytes
        if not beats or address % self._word_bytes or end > len(self._image):
            raise AssertionError(
                f"the core asked for {beats} words at address {address}, "
                f"which are not words of the memory of {len(self._image)} bytes"
            )
        self._worked = self.clock + self._memory.clocks(end - address)
        self._bursts.append([self._worked + self._memory.latency, address, end])

    def _spoil(self, name: str) -> None:
        """Invert a payload that is no longer valid, so that a core which still reads it fails."""
        self._drive(name, self._driven[name] ^ ((1 << len(self._port(name))) - 1))

    def _drive(self, name: str, value: int) -> None:
        if self._driven.get(name) != value:
            self._driven[name] = value
            self._port(name).value = int(value)

    def _port(self, name: str) -> Any:
        return self._dut[self._ports.get(name, name)]
