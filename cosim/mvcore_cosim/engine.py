"""The `rtl` engine: whole clips through the exported Verilog, in a C++ harness."""

from dataclasses import astuple
from functools import partial

import numpy as np

from mvcore_cosim import builds, verilator
from mvcore_cosim.planes import Lifter, Planes, start_ports
from mvcore_cosim.simulator import Process
from mvcore_cosim.verilator import Notify
from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.order import order
from mvcore_model.spec.output import Statistics
from mvcore_model.spec.parts import GRAIN, most_results, parts
from mvcore_model.spec.results import Frame, Rows, arrange, count_cycles, first_rows, row_of
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK
from mvcore_rtl.layouts import layouts
from mvcore_synth.export import core_verilog

TOP = "mvcore"

# What the harness counts of each batch, and of each outcome in the fractional stage.
COUNTED = ("points", "work", "busy", "starved")
BATCH = np.dtype([(name, np.int64) for name in (*COUNTED, "free")])
REFINED = np.dtype([(name, np.int64) for name in ("points", "work")])


class Rtl:
    """An `Engine` whose every figure comes from the ports and probes of the simulated core."""

    def __init__(
        self,
        config: Config,
        memory: Memory = Memory(),
        notify: Notify = None,
        stalls: Stalls = Stalls(),
    ) -> None:
        verilator.find()
        self._config = config
        self.statistics: Statistics | None = None
        self._patience = int(_patience(config, memory) / (1 - stalls.probability))
        verilog = core_verilog(config, TOP)
        program = builds.for_harness(verilog, TOP, _harness(config, verilog), notify=notify)
        self._planes = Planes(config, partial(_lifter, config, notify))
        self._simulator = Process(program, *map(str, astuple(memory)))
        pattern = stalls.pattern()
        self._simulator.send(np.uint64(len(pattern)).tobytes(), pattern.data)

    def match(self, current: Frame, reference: Frame, settings: Settings) -> Rows:
        results, batches, refined = self._run(current, reference, settings, reset_after=0)
        rows = self._rows(results)
        (height, width), firsts = current.shape, first_rows(self._config, rows)
        if len(firsts) != len(batches) or not _tile(
            rows, *self._config.tiling.reported((width, height))
        ):
            raise ToolError("the core did not give one result for each block of the frame")
        count_cycles(self._config, rows, results["clock"], batches["free"])
        for name in COUNTED:
            rows[name][firsts] = batches[name]
        for name in (REFINED.names or ()) if self._config.fraction else ():
            searches = order(self._config, (width, height)).blocks * len(parts(self._config))
            rows[name][firsts] += np.add.reduceat(refined[name], np.cumsum(searches) - searches)
        return arrange(self._config, rows)

    def _rows(self, results: Rows) -> Rows:
        """From the fields of the port. The last result brings the statistics."""
        unit, rows = 1 << self._config.fraction, np.zeros(len(results), row_of(self._config))
        values = {"w": BLOCK, "h": BLOCK} | {
            name: results[name] / unit if name.endswith(("mvx", "mvy")) else results[name]
            for name in results.dtype.names or ()
        }
        for name in values.keys() & set(rows.dtype.names or ()):
            rows[name] = values[name]
        if self._config.statistics:
            last = (np.take(values[f"frame_{name}"], -1).item() for name in Statistics._fields)
            self.statistics = Statistics(*last)
        return rows

    def interrupt(self, current: Frame, reference: Frame, settings: Settings, clocks: int) -> None:
        """Run some clocks of a frame, at least one, and then reset the core and the memory."""
        self._run(current, reference, settings, reset_after=clocks)

    def close(self) -> None:
        self._simulator.close()
        self._planes.close()

    def _run(
        self, current: Frame, reference: Frame, settings: Settings, reset_after: int
    ) -> tuple[Rows, Rows, Rows]:
        start, image = self._planes.lay_out(current, reference, settings)
        across, down = self._config.batches(*reversed(current.shape))
        most = across * down * most_results(self._config)
        head = [self._patience, most, reset_after, *start.values(), len(image)]
        self._simulator.send(np.array(head, np.uint64).data, image.data)
        fields = (*layouts(self._config).result.members, "clock")
        results = self._table(np.dtype([(name, np.int64) for name in fields]))
        return results, self._table(BATCH), self._table(REFINED)

    def _table(self, row: np.dtype) -> Rows:
        (count,) = np.frombuffer(self._simulator.receive(8), np.int64)
        return np.frombuffer(self._simulator.receive(8 * count), row)


def _tile(rows: Rows, width: int, height: int) -> bool:
    """Whether the results cover a frame, and nothing twice."""
    covered = np.zeros((height // GRAIN, width // GRAIN), bool)
    for x, y, w, h in zip(*((rows[name] // GRAIN).tolist() for name in "xywh"), strict=True):
        covered[y : y + h, x : x + w] = True
    return bool(covered.all()) and int(np.sum(rows["w"] * rows["h"])) == width * height


def _harness(config: Config, verilog: str) -> str:
    """The harness, after the lists of this core's ports."""

    def value(field: str) -> str:
        port = f"result_{field}"
        if not field.endswith(("mvx", "mvy")):
            return f"top.{port}"
        # Verilator's ports are unsigned, so a vector's sign is extended here.
        sign = 1 << (builds.ports(verilog, TOP)[port] - 1)
        return f"(int64_t(top.{port}) ^ {sign}) - {sign}"

    settings = " ".join(f"each({port})" for port, _ in start_ports(config))
    results = " ".join(f"each({value(name)})" for name in layouts(config).result.members)
    return (
        f"#define SETTINGS(each) {settings}\n#define RESULTS(each) {results}\n"
        f"#define FRACTION {config.fraction}\n"
        f"#define PROBE(name) top.rootp->{TOP}__DOT__probe_##name\n{builds.source('harness.cpp')}"
    )


def _patience(config: Config, memory: Memory) -> int:
    """Clocks without a result that mean a hang: several times the slowest search, and the slowest
    filling of a whole window."""
    geometry = Geometry(config)
    candidates = config.area + 256 * bool(config.fraction)
    searches = sum(part.beats + 64 for part in parts(config)) * config.overlap
    bursts = geometry.planes * geometry.fetched_rows * (geometry.ring // geometry.strip + 1)
    slowest = memory.latency + memory.clocks(config.burst_bytes) + 64
    # The smoother gives nothing until a row of tiles is done.
    batches = config.batches(*config.max_size)[0] * config.tile_rows if config.smooth else 1
    return 4 * batches * ((candidates + 64) * searches + bursts * slowest)


def _lifter(config: Config, notify: Notify) -> Lifter:
    from mvcore_cosim.lifting import RtlLifting

    return RtlLifting(config, notify=notify)
