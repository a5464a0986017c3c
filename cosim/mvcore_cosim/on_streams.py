"""The core on its streams under cocotb, compared with the model on every clock."""

import pickle
import re
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from mvcore_cosim import builds, waveforms
from mvcore_cosim.checker import SLICE, Difference
from mvcore_cosim.client import BenchClient
from mvcore_cosim.options import Options
from mvcore_cosim.stimulus import Case
from mvcore_cosim.verdict import FrameMismatch
from mvcore_model.errors import InputError, ToolError
from mvcore_model.memory import Stalls
from mvcore_model.timing.span import Signals
from mvcore_model.timing.trace import Trace


class CoreInLockstep:
    """The simulator process, whose `Bench` takes a trace a slice at a time. `clock` counts the
    clocks compared. An exported file may have lost its probes."""

    def __init__(self, verilog: str, top: str, stalls: Stalls, options: Options) -> None:
        self._options, self.clock, self._blocks = options, 0, 0
        self._traced, self._recorded = options.waves is not None, False
        self._probes = set(re.findall(r"\bprobe_\w+", verilog))
        program = builds.for_cocotb(verilog, top, waves=self._traced, notify=options.notify)
        self._simulator = BenchClient(
            program,
            top,
            "mvcore_cosim.served",
            *(["--trace", "--trace-file", "waves.vcd"] if self._traced else []),
            seed=stalls.seed,
            opening=(options.memory, stalls),
        )

    def compare(self, case: Case) -> None:
        """Run one frame. Raises `FrameMismatch` at the first difference."""
        first_clock = self.clock
        try:
            if not first_clock:
                self._prepare(case)
            self._begin(case)
            blocks = self._blocks
            for expected, end, recorded in self._slices(case.trace):
                self._record(recorded)
                before, blocks = blocks, self._ask("follow", expected)
                if self._options.progress:
                    self._options.progress(blocks - before)
                self.clock = first_clock + end
            self._blocks = blocks
        except Difference as difference:
            block = _block_of(case.trace, difference.signal, difference.clock - first_clock)
            position = int(case.rows[block]["x"]), int(case.rows[block]["y"])
            self.clock = difference.clock + 1
            raise FrameMismatch(difference, block, position, self._waveform()) from None

    def finish(self, agreed: bool) -> Path | None:
        """End the simulation, and give the waveform of the blocks that were asked for."""
        self._simulator.finish()
        if agreed and not self._blocks:
            raise ToolError("nothing was compared: the core gave no result")
        if agreed and self._traced and not self._recorded:
            raise InputError(f"no waves were recorded: the run has blocks 0 to {self._blocks - 1}")
        return self._keep("waves.vcd", self._options.folder) if self._recorded else None

    def close(self) -> None:
        self._simulator.close()

    def _prepare(self, case: Case) -> None:
        self._record(False)
        self._ask("reset")
        if self._options.reset_after:
            self._begin(case)
            for expected, end, _ in self._slices(case.trace, self._options.reset_after):
                self._ask("follow", expected)
                if end == self._options.reset_after:
                    break
            self._ask("reset")

    def _begin(self, case: Case) -> None:
        self._simulator.send(pickle.dumps(("fill", (len(case.image),))), case.image.data)
        self._ask("begin", case.start, case.writes)
        if words := case.controls:
            self._ask("steer", words)

    def _slices(self, trace: Trace, *cuts: int) -> Iterator[tuple[Signals, int, bool]]:
        """The frame's clocks, a few at a time: their values, the clock after them, and whether
        they go into the waveform. One slice ends at each of the `cuts`."""
        waves, begins = self._options.waves or range(0), np.r_[0, trace.offered[:-1], trace.clocks]
        blocks = np.array([waves.start, waves.stop]) - self._blocks
        on, off = begins[blocks.clip(0, len(trace.rows))].tolist()
        first = 0
        for whole_span in trace.spans():
            span = {name: values for name, values in whole_span.items() if self._has(name)}
            if not any(np.ma.count(values) for values in span.values()):
                raise ToolError("nothing was compared: the model expects no value of any signal")
            end = first + max(map(len, span.values()))
            inner = (clock for clock in (on, off, *cuts) if first < clock < end)
            for low, high in pairwise(sorted({*range(first, end, SLICE), *inner, end})):
                values = {name: one[low - first : high - first] for name, one in span.items()}
                yield values, high, on <= low < off
            first = end

    def _has(self, signal: str) -> bool:
        optional = self._options.exported and signal.startswith("probe_")
        return not optional or signal in self._probes

    def _record(self, on: bool) -> None:
        if self._traced:
            self._ask("record", on)
            self._recorded |= on

    def _ask(self, step: str, *arguments: object) -> int:
        """Have the bench take one step, and return how many results it has taken since reset."""
        results, difference = self._simulator.ask(step, arguments)
        if difference:
            raise difference
        return results

    def _waveform(self) -> Path:
        try:
            return self._keep("mismatch.vcd", self._options.folder)
        except InputError:  # a folder that takes no file must not hide the mismatch
            return self._keep("mismatch.vcd", Path(tempfile.mkdtemp(prefix="mvcore-")))

    def _keep(self, name: str, folder: Path) -> Path:
        """Bring a file out of the simulator's own folder."""
        return waveforms.keep(self._simulator.folder / name, folder)


def _block_of(trace: Trace, signal: str, clock: int) -> int:
    """The result port shows a block while the core is at work on a later one."""
    if signal.startswith("result_"):
        return int(np.searchsorted(trace.line.results[:-1, 1], clock))
    if signal.startswith("prediction_"):
        block = np.searchsorted(trace.line.pixels[:-1, 1], clock)
        return int(np.r_[0, trace.work.verdicts][block])
    return int(trace.block_on(clock))
