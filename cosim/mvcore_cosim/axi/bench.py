"""The shells under cocotb, between cocotbext-axi's bus models, with a protocol monitor."""

import logging
import random
from collections import UserDict
from collections.abc import Iterator
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext import axi

from mvcore_cosim.axi.monitor import Monitor
from mvcore_cosim.checker import PERIOD_NS
from mvcore_model.config import Config
from mvcore_model.spec.bands import LEVELS
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.registers import CONTROL, EVENTS, Reports, pack, unpack
from mvcore_rtl.axi.words import Register

BURSTS_AT_ONCE = 8


class _Values(UserDict[str, int]):
    """The ports' values on this clock, each fetched from the simulator only if it is needed."""

    def __init__(self, ports: dict[str, Any]) -> None:
        super().__init__()
        self._ports = ports

    def __missing__(self, name: str) -> int:
        return int(self._ports[name].value)


class Clocked:
    """The clock, the reset and the monitor. Subclasses list their bus models in `channels`."""

    def __init__(self, dut: Any) -> None:
        self.dut = dut
        self.channels: list[Any] = []
        self._ports = {port._name: port for port in dut}
        self._wiring = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
        own_clock = "s_axis_video" if "video_aclk" in self._ports else ()
        self.monitor = Monitor(port for port in self._ports if not port.startswith(own_clock))
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        dut.aresetn.value = 0
        Clock(dut.aclk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
        cocotb.start_soon(self._watch())

    async def _watch(self) -> None:
        while True:
            await RisingEdge(self.dut.aclk)
            self.monitor.step(_Values(self._ports))

    async def clocks(self, count: int) -> None:
        await ClockCycles(self.dut.aclk, count)

    async def reset(self) -> None:
        """One clock of reset, for the design and the bus models."""
        self.dut.aresetn.value = 0
        await self.clocks(1)
        self.dut.aresetn.value = 1
        await self.clocks(1)

    def stall(self, probability: float, seed: int) -> None:
        """Have each channel pause at random."""

        def pauses(source: random.Random) -> Iterator[bool]:
            while True:
                yield source.random() < probability

        for index, channel in enumerate(self.channels):
            channel.set_pause_generator(pauses(random.Random(f"{seed} {index}")))


class Frames:
    """A memory that holds only the rows of frames. A beat with none of their bytes gets SLVERR."""

    def __init__(self) -> None:
        self.bytes: dict[int, int] = {}
        self.unread: set[int] = set()

    def store(self, planes: np.ndarray, address: int, stride: int, band_stride: int) -> None:
        for band, plane in enumerate(planes):
            for y, row in enumerate(plane):
                data = dict(enumerate(row.tobytes(), address + band * band_stride + y * stride))
                self.bytes |= data
                self.unread |= data.keys()

    async def read(self, address: int, length: int) -> bytes:
        beat = range(address, address + length)
        if not any(at in self.bytes for at in beat):
            raise IndexError(f"the beat at {address:#x} lies outside the frames")
        self.unread.difference_update(beat)
        return bytes(self.bytes.get(at, at % 251) for at in beat)


class Written:
    """A memory that keeps every byte written to it, with its address. A write to an address in
    `failing` gets SLVERR."""

    def __init__(self) -> None:
        self.bytes: list[tuple[int, int]] = []
        self.failing = range(0)

    async def write(self, address: int, data: bytes) -> None:
        if address in self.failing:
            raise IndexError(f"the write at {address:#x} fails")
        self.bytes += enumerate(data, address)

    def take(self, address: int) -> list[int]:
        """The result words written since the last call. They must lie side by side from `address`
        on, with no byte left out or written twice."""
        written, self.bytes = sorted(self.bytes), []
        places = [at for at, _ in written]
        assert places == list(range(address, address + len(places))), "a byte is stray or lost"
        data, size = bytes(byte for _, byte in written), registers.RESULT_BYTES
        assert len(data) % size == 0, "a word is cut short"
        return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]


class ShellBench(Clocked):
    """A processor, a memory and a consumer around the core's shell. With the writer, the memory
    takes the consumer's place, and `written` has what it got."""

    def __init__(self, dut: Any, config: Config) -> None:
        super().__init__(dut)
        self._settings = registers.built_settings(config)
        self.frames = Frames()
        self.processor = axi.AxiLiteMaster(
            axi.AxiLiteBus.from_prefix(dut, "s_axil"), **self._wiring
        )
        self.memory = axi.AxiSlaveRead(
            axi.AxiReadBus.from_prefix(dut, "m_axi"), target=self.frames, **self._wiring
        )
        self.memory.ar_channel.queue_occupancy_limit = BURSTS_AT_ONCE
        writes, reads = self.processor.write_if, self.processor.read_if
        self.channels = [
            *(writes.aw_channel, writes.w_channel, writes.b_channel),
            *(reads.ar_channel, reads.r_channel),
            *(self.memory.ar_channel, self.memory.r_channel),
        ]
        if config.video_in:
            dut.s_axis_video_tvalid.value = 0
        if config.writes:
            self.written = Written()
            self.sink = axi.AxiSlaveWrite(
                axi.AxiWriteBus.from_prefix(dut, "m_axi"), target=self.written, **self._wiring
            )
            self.channels += [self.sink.aw_channel, self.sink.w_channel, self.sink.b_channel]
        if not config.writer:
            self.consumer = axi.AxiStreamSink(
                axi.AxiStreamBus.from_prefix(dut, "m_axis"), byte_lanes=1, **self._wiring
            )
            self.channels.append(self.consumer)
        if config.prediction:
            self.coder = axi.AxiStreamSink(
                axi.AxiStreamBus.from_prefix(dut, "m_axis_prediction"), byte_lanes=1, **self._wiring
            )
            self.channels.append(self.coder)
        if config.controls:
            self.controller = axi.AxiStreamSource(
                axi.AxiStreamBus.from_prefix(dut, "s_axis_control"), byte_lanes=1, **self._wiring
            )
            self.channels.append(self.controller)

    async def steer(self, words: list[int]) -> None:
        """Queue a frame's controls."""
        await self.controller.send(axi.AxiStreamFrame(words))

    async def read(self, register: Register) -> int:
        return await self.processor.read_dword(register.offset)

    async def write(self, register: Register, word: int) -> None:
        await self.processor.write_dword(register.offset, word)

    async def flags(self, register: Register) -> set[str]:
        """The names of a register's fields that are set."""
        return {
            name for name, on in unpack(register.fields, await self.read(register)).items() if on
        }

    async def events(self) -> set[str]:
        """Read the events, and clear them."""
        happened = await self.flags(EVENTS)
        await self.write(EVENTS, pack(EVENTS.fields, **dict.fromkeys(happened, 1)))
        return happened

    async def command(self, **bits: int) -> None:
        await self.write(CONTROL, pack(CONTROL.fields, **bits))

    async def start(self, settings: Settings, **followed: tuple[Reports, int]) -> None:
        """`followed` has, by side, where a frame's writer reports, and the frame's number."""
        bits = {"start": 1, "new_sequence": settings.new_sequence}
        for side, (way, number) in followed.items():
            bits |= {f"{side}_reports": way, f"{side}_number": number}
        for setting in self._settings:
            await self.write(setting, setting.word(settings))
        await self.command(**bits)

    async def report(self, side: str, way: Reports, number: int, rows: int) -> None:
        """Say how far the writer of the current or the reference frame is."""
        if way == Reports.ON_PORTS:
            self._ports[f"{side}_number"].value = number % 2**registers.NUMBER_BITS
            self._ports[f"{side}_rows"].value = rows
        else:
            word = pack(registers.REPORT, number=number, rows=rows)
            await self.write(registers.REPORTS[SIDES.index(side)], word)

    async def packet(self) -> list[int]:
        """The next frame's result words."""
        return list((await self.consumer.recv()).tdata)

    async def pixels(self) -> list[tuple[int, int]]:
        """The next packet of the prediction: each beat's `tdata` and `tuser`."""
        packet = await self.coder.recv(compact=False)
        return list(zip(packet.tdata, packet.tuser, strict=True))


class LiftingBench(Clocked):
    """A camera and three frame writers around the lifting block's shell."""

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.camera = axi.AxiStreamSource(
            axi.AxiStreamBus.from_prefix(dut, "s_axis_video"), **self._wiring
        )
        self.writers = [
            axi.AxiStreamSink(
                axi.AxiStreamBus.from_prefix(dut, f"m_axis_level{level + 1}"),
                byte_lanes=1,
                **self._wiring,
            )
            for level in range(LEVELS)
        ]
        self.channels = [self.camera, *self.writers]
        self.errors = 0
        cocotb.start_soon(self._count_errors())

    async def _count_errors(self) -> None:
        while True:
            await RisingEdge(self.dut.frame_error)
            self.errors += int(self.dut.aresetn.value)

    async def send(self, rows: np.ndarray, *, starts_frame: bool = True) -> None:
        """Returns when the last pixel has been taken."""
        for y, row in enumerate(rows):
            first = [int(starts_frame and y == 0), 0]
            await self.camera.send(axi.AxiStreamFrame(row.tobytes(), tuser=first))
        await self.camera.wait()

    async def bands(self, rows: int, sample: np.dtype) -> np.ndarray:
        """The next frame's planes. Each row must be a packet, and only the first beat marked."""
        planes = []
        for writer in self.writers:
            packets = [await writer.recv(compact=False) for _ in range(rows)]
            marks = [mark for packet in packets for mark in packet.tuser]
            assert marks == [1] + [0] * (len(marks) - 1), "tuser is misplaced"
            size = len(writer.bus.tdata) // 8
            data = [b"".join(word.to_bytes(size, "little") for word in p.tdata) for p in packets]
            beats = np.array([np.frombuffer(row, sample) for row in data])
            planes += list(beats.reshape(rows, -1, size // sample.itemsize).transpose(2, 0, 1))
        return np.array(planes)
