"""The exported core in its C++ harness. `harness.cpp` describes the requests and the replies."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mvcore_cosim import builds, verilator
from mvcore_cosim.meter import metered
from mvcore_cosim.planes import CONTROL_PORTS, Lifter, Planes, port_values, start_ports
from mvcore_cosim.simulator import Process
from mvcore_cosim.verilator import Notify
from mvcore_cosim.writes import writes_of
from mvcore_model.config import Config
from mvcore_model.memory import Memory, Stalls
from mvcore_model.placement import place
from mvcore_model.spec.compensate import Compensation
from mvcore_model.spec.controls import Controls, checked, stream_of
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.parts import most_results, parts
from mvcore_model.spec.pixels import Pixels
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.settings import Settings
from mvcore_rtl.fetch.follower import count_ports
from mvcore_rtl.layouts import layouts
from mvcore_synth.export import core_verilog

TOP = "mvcore"

RESET, FRAME, WATCHED_FRAME = range(3)

# What the harness counts of each batch, and of each outcome in the fractional stage.
COUNTED = ("points", "work", "busy", "starved")
BATCH = (*COUNTED, "free")
REFINED = ("points", "work")

# The ends of the names of the signals that hold a part of a vector.
SIGNED = ("mvx", "mvy", "job_x", "job_y", "sum_x", "sum_y", "fine_x", "fine_y")


class Seen(NamedTuple):
    """What the core showed in a frame."""

    results: Rows
    batches: Rows
    refined: Rows
    clocks: Rows  # the ports and probes on each clock, if the frame was watched
    pixels: Rows  # the beats of the prediction port
    activity: Counter[tuple[str, str]]  # by stage and measure, if the core is metered


class Harness:
    """The simulator's process, which gets `arguments`. It must be reset before its first frame.

    `bits` gives the width of each port and probe. With `activity`, the core is metered.
    """

    def __init__(
        self, config: Config, *arguments: str, notify: Notify = None, activity: bool = False
    ) -> None:
        verilator.find()
        verilog = core_verilog(config, TOP)
        self._config, self.bits = config, builds.ports(verilog, TOP) | builds.probes(verilog, TOP)
        self._watched = [name for name in self.bits if name != "data_word"]
        self._fields = list(layouts(config).result.members)
        verilog, self._counters = metered(verilog, TOP) if activity else (verilog, {})
        text = self._definitions() + builds.source("harness.cpp")
        program = builds.for_harness(verilog, TOP, text, notify=notify)
        self._planes = Planes(config, partial(_lifter, config, notify))
        self._simulator = Process(program, *arguments)

    def reset(self, memory: Memory, stalls: Stalls) -> None:
        """Reset the core, and put it between this memory and these stalls."""
        memory = memory.beside_writes(self._config)
        self._patience = int(_patience(self._config, memory) / (1 - stalls.probability))
        self._stalls = stalls
        self._send([RESET, *astuple(memory)], stalls.pattern())

    def run(
        self,
        current: Frame,
        reference: Frame,
        settings: Settings,
        controls: Controls | None = None,
        *,
        cut: int = 0,
        watch: bool = False,
    ) -> Seen:
        """Run a frame, or only its clocks before `cut`. One that is cut off needs a reset."""
        start, image = self._planes.lay_out(current, reference, settings)
        sized = replace(settings, width=current.shape[1], height=current.shape[0])
        words = port_values(stream_of(self._config, checked(self._config, sized, controls)))
        across, down = self._config.batches(*reversed(current.shape))
        most = across * down * most_results(self._config)
        placed = place(self._config, settings, *reversed(current.shape))
        writes = writes_of(self._config, placed, self._stalls)
        request = WATCHED_FRAME if watch else FRAME
        self._send([request, self._patience, most, cut, *start.values()], image)
        self._send([], writes.view(np.uint8))
        if words:
            fields = np.array([list(word.values()) for word in words], np.int64)
            self._send([], fields.view(np.uint8).ravel())
        tables = [*self._fields, "clock"], BATCH, REFINED, self._watched, Pixels._fields
        return Seen._make([*map(self._table, tables), self._activity()])

    def finish(self) -> None:
        """Let the simulator come to its end, where it writes any files."""
        if self._simulator.wait():
            raise self._simulator.failure()

    def close(self) -> None:
        self._simulator.close()
        self._planes.close()

    def _send(self, numbers: list[int], content: np.ndarray) -> None:
        self._simulator.send(np.array([*numbers, len(content)], np.uint64).data, content.data)

    def _table(self, columns: Iterable[str]) -> Rows:
        return np.frombuffer(self._numbers(), [(name, np.int64) for name in columns])

    def _activity(self) -> Counter[tuple[str, str]]:
        before, after = np.split(np.frombuffer(self._numbers(), np.int64), 2)
        return Counter(dict(zip(self._counters, (after - before).tolist(), strict=True)))

    def _numbers(self) -> bytes:
        (count,) = np.frombuffer(self._simulator.receive(8), np.int64)
        return self._simulator.receive(8 * count)

    def _definitions(self) -> str:
        """The macros that tell the harness of this core's signals."""
        ports = (port for port, _ in start_ports(self._config))
        lists = {
            "SETTINGS": (f"{port}, {2 ** self.bits[port] - 1}u" for port in ports),
            "RESULTS": (self._value(f"result_{field}") for field in self._fields),
            "COUNTS": (f"{port}, {at}" for at, port in enumerate(count_ports(self._config))),
            "WATCHED": map(self._value, self._watched),
            "COUNTERS": (f"PROBE({one.removeprefix('probe_')})" for one in self._counters.values()),
        }
        if self._config.controls:
            lists["CONTROLS"] = (f"{port}, {2 ** self.bits[port] - 1}u" for port in CONTROL_PORTS)
        macros = {
            f"{name}(each)": " ".join(f"each({item})" for item in items)
            for name, items in lists.items()
        }
        macros["PROBE(name)"] = f"top.rootp->{TOP}__DOT__probe_##name"
        macros["PREDICTS"] = str(Compensation(self._config).words * self._config.prediction)
        macros["METERED"] = str(int(bool(self._counters)))
        macros["FRACTION"] = str(self._config.fraction)
        return "".join(f"#define {name} {text}\n" for name, text in macros.items())

    def _value(self, signal: str) -> str:
        """Verilator's signals are unsigned, so a vector's sign is extended here."""
        probe = signal.removeprefix("probe_")
        value = f"top.{signal}" if probe == signal else f"PROBE({probe})"
        sign = 1 << (self.bits[signal] - 1)
        return f"(int64_t({value}) ^ {sign}) - {sign}" if signal.endswith(SIGNED) else value


def _patience(config: Config, memory: Memory) -> int:
    """Clocks without a result that mean a hang: several times the slowest search, and the slowest
    filling of a whole window."""
    geometry = Geometry(config)
    candidates = config.area + 256 * bool(config.fraction)
    searches = sum(part.beats + 64 for part in parts(config)) * config.overlap
    bursts = geometry.planes * geometry.fetched_rows * (geometry.ring // geometry.strip + 1)
    slowest = memory.latency + memory.clocks(config.burst_bytes) + 64
    # The smoother gives nothing until the rows that its taps reach are done.
    batches = config.batches(*config.max_size)[0] * (config.tile_rows + 2) if config.smooth else 1
    return 4 * batches * ((candidates + 64) * searches + bursts * slowest)


def _lifter(config: Config, notify: Notify) -> Lifter:
    from mvcore_cosim.lifting import RtlLifting

    return RtlLifting(config, notify=notify)
