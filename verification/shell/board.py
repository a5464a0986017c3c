"""The shell on `board.cpp`. Time passes only in a reset, an access to a register, and `run`."""

from dataclasses import astuple, dataclass
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mvcore_cosim import builds
from mvcore_cosim.simulator import Process
from mvcore_model.config import Config
from mvcore_model.spec.controls import Words
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.bursts import FLIGHT_BITS
from mvcore_rtl.axi.registers import EVENTS, IRQ_ENABLE, built_settings, pack, unpack
from mvcore_rtl.axi.words import Register
from mvcore_synth.export import top_verilog
from mvcore_synth.selfcheck import control_words

WORLD, RESET, READ, WRITE, FORGET, STORE, LOAD, FEED, STEER, TELL, RUN, TAKE = range(12)

# The sensor's period is in so many parts of a clock.
PARTS = 16


@dataclass(frozen=True)
class World:
    """On each clock, each channel stalls with a `chance` in 256. It also pauses, for fewer than
    2 ** `pause_bits` clocks at a time. The defaults hold nothing up."""

    seed: int = 0
    chance: int = 0
    pause_bits: int = 0
    latency: int = 1
    write_latency: int = 1
    period: int = PARTS


def any_world(random: Generator) -> World:
    """The sensor's clock is from nearly three times as fast as the shell's to a third as fast."""
    choices = {
        "chance": (0, 0, 16, 80, 160, 230),
        "pause_bits": (0, 0, 6, 12),
        "latency": (1, 2, 7, 32, 100),
        "write_latency": (1, 2, 7, 32, 100, 1000, 6000),
        "period": (6, 7, 11, 16, 17, 47),
    }
    chosen = {name: int(random.choice(values)) for name, values in choices.items()}
    return World(int(random.integers(2**32)), **chosen)


class Port(IntEnum):
    RESULTS = 0
    PREDICTION = 1


class Beat(NamedTuple):
    data: int
    user: int


class State(NamedTuple):
    clock: int
    quiet: int  # clocks since anything crossed a port, but for that of the registers
    unsent: int  # of the sensor's beats
    irq: int


class Board:
    """`settings` are those of the registers after reset. It must be reset first."""

    def __init__(self, config: Config, settings: Settings = Settings()) -> None:
        self.config = config
        built = {
            "WRITES": config.writes,
            "STREAMS": not config.writer,
            "VIDEO": config.video_in,
            "PREDICTS": config.prediction,
            "FOLLOWS": config.follow,
            "CONTROLS": config.controls,
            "UNANSWERED": 2**FLIGHT_BITS,
        }
        source = "".join(f"#define {name} {value:d}\n" for name, value in built.items())
        source += Path(__file__).with_suffix(".cpp").read_text()
        source = source.replace('#include "pipes.h"', builds.source("pipes.h"))
        verilog = top_verilog(config, settings, "axi")
        self._simulator = Process(builds.for_harness(verilog, "mvcore", source))
        self._open: dict[Port, list[Beat]] = {port: [] for port in Port}

    def enter(self, world: World) -> None:
        self._send(WORLD, *astuple(world))

    def reset(self) -> None:
        """Of the shell and of all around it. The memory is then empty."""
        self._send(RESET)
        self._open = {port: [] for port in Port}

    def read(self, register: Register) -> int:
        self._send(READ, register.offset)
        return self._numbers(1)[0]

    def write(self, register: Register, word: int) -> None:
        self._send(WRITE, register.offset, word)

    def events(self) -> set[str]:
        """Read the events, and clear them."""
        word = self.read(EVENTS)
        self.write(EVENTS, word)
        return {name for name, happened in unpack(EVENTS.fields, word).items() if happened}

    def interrupt_on(self, *events: str) -> None:
        self.write(IRQ_ENABLE, pack(EVENTS.fields, **dict.fromkeys(events, 1)))

    def set(self, settings: Settings, *, of_video: bool = False) -> None:
        """Write the registers of the video input, or all the others."""
        for setting in built_settings(self.config):
            if (setting.error == "bad_video") == of_video:
                self.write(setting, setting.word(settings))

    def forget(self) -> None:
        """Empty the memory."""
        self._send(FORGET)

    def store(
        self, address: int, rows: np.ndarray, stride: int = 0, writable: bool = False
    ) -> None:
        """Rows of bytes. The shell may touch no byte between them."""
        self._send(STORE, address, stride, *rows.shape, writable, content=rows.tobytes())

    def load(self, address: int, size: int) -> bytes:
        self._send(LOAD, address, size)
        return self._simulator.receive(size)

    def feed(self, beats: np.ndarray) -> None:
        """Queue what the sensor does on each of its clocks."""
        self._send(FEED, len(beats), content=beats.astype(np.uint16).tobytes())

    def steer(self, words: Words) -> None:
        """From now on, offer these controls in turn, again and again."""
        content = b"".join(word.to_bytes(16, "little") for word in control_words(words))
        self._send(STEER, len(content), content=content)

    def report(self, side: int, number: int, rows: int) -> None:
        """On the ports of a frame's writer."""
        self._send(TELL, side, number, rows)

    def run(self, clocks: int) -> State:
        """For so many clocks, or until the interrupt."""
        self._send(RUN, clocks)
        return State(*self._numbers(len(State._fields)))

    def packets(self, port: Port) -> list[list[Beat]]:
        """Those that have ended since the last call."""
        self._send(TAKE, port)
        numbers, packets = iter(self._numbers(self._numbers(1)[0])), []
        for low, high, user, last in zip(*[numbers] * 4, strict=True):
            self._open[port].append(Beat(high << 64 | low, user))
            if last:
                packets.append(self._open[port])
                self._open[port] = []
        return packets

    def close(self) -> None:
        self._simulator.close()

    def _send(self, *numbers: int, content: bytes = b"") -> None:
        self._simulator.send(np.array(numbers, np.uint64).data, content)

    def _numbers(self, count: int) -> list[int]:
        return np.frombuffer(self._simulator.receive(8 * count), np.uint64).tolist()
