"""The lockstep run: the exported Verilog under cocotb, compared with the model on every clock."""

import pickle
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from mvcore_cosim import builds, footprint, verilator
from mvcore_cosim.checker import SLICE, Difference
from mvcore_cosim.client import BenchClient
from mvcore_cosim.stimulus import Case, Stimulus
from mvcore_cosim.verdict import LiftingMismatch, Mismatch, Result, write_junit
from mvcore_cosim.verilator import Notify
from mvcore_model.errors import InputError, MvcoreError, ToolError
from mvcore_model.host.files import make_folder, whole
from mvcore_model.memory import Memory, Stalls
from mvcore_model.spec.config import Config
from mvcore_model.spec.results import Frame, check_pair
from mvcore_model.spec.settings import Settings
from mvcore_model.timing.span import Signals
from mvcore_model.timing.trace import Trace
from mvcore_synth.export import core_verilog

TOP = "mvcore"

Pair = tuple[Frame, Frame, Settings]  # the current frame, its reference, and their settings


@dataclass(frozen=True, kw_only=True)
class Options:
    """What surrounds the core in a run, and what the run leaves behind."""

    memory: Memory = Memory()
    start: int = 0  # the number of the first frame in its file
    distance: int = 1  # how far back a reference lies: the frames between take memory too
    command: str = ""  # what a mismatch names as the way to repeat the run
    folder: Path = Path()  # where waveforms go
    junit: Path | None = None
    waves: range | None = None  # blocks, counted over the run, with every signal recorded
    reset_after: int = 0  # clocks of the first frame that a reset cuts off, before the run proper
    progress: Callable[[int], None] | None = None  # gets the number of blocks newly compared
    notify: Notify = None


def run(
    frames: Iterable[Frame],
    config: Config,
    settings: Settings = Settings(),
    stalls: Stalls = Stalls(),
    **options: Any,
) -> Result:
    """Compare each frame's search in the one before. `options` are the fields of `Options`.

    A mismatch ends the run and is in the result. Any other failure is an error.
    """
    # A source may fill one buffer again and again.
    pairs = pairwise(np.array(frame) for frame in frames)
    return run_pairs(((now, before, settings) for before, now in pairs), config, stalls, **options)


def run_pairs(
    pairs: Iterable[Pair], config: Config, stalls: Stalls = Stalls(), **options: Any
) -> Result:
    """Like `run`, for pairs that each have their own reference, settings and size."""
    chosen, result = Options(**options), Result()
    with _reported(chosen.junit, result), ExitStack() as stack:
        verilator.find()
        make_folder(chosen.folder)
        pairs = _within_the_limit(pairs, config, chosen.distance)
        if (pair := next(pairs, None)) is None:
            raise ToolError("nothing was compared: a run needs at least two frames")
        stimulus = Stimulus(config, chosen.memory, stalls, chosen.notify, chosen.folder)
        stack.callback(stimulus.close)
        simulation = stack.enter_context(closing(_Run(config, stalls, chosen, result)))
        while pair is not None:
            try:
                simulation.compare(stimulus.pair(*pair))
            except LiftingMismatch as lifting:
                simulation.report(lifting.difference, None, lifting.waveform)
            pair = None if result.mismatch else next(pairs, None)
        simulation.finish()
    return result


def _within_the_limit(pairs: Iterable[Pair], config: Config, distance: int) -> Iterator[Pair]:
    for current, reference, settings in pairs:
        check_pair(current, reference)
        footprint.check(config, (current.shape[1], current.shape[0]), distance)
        yield current, reference, settings


@contextmanager
def _reported(junit: Path | None, result: Result) -> Iterator[None]:
    """Write the JUnit file, of a failed run too. A bad path is refused before the run."""
    if junit is None:
        yield
        return
    began, error = time.monotonic(), None
    with whole(junit) as partial:
        try:
            yield
        except MvcoreError as raised:
            error = raised
        write_junit(partial, result, time.monotonic() - began, error)
    if error:
        raise error


class _Run:
    """The simulator process, whose `Bench` takes a trace a slice at a time."""

    def __init__(self, config: Config, stalls: Stalls, options: Options, result: Result) -> None:
        self._options, self._result = options, result
        self._traced, self._recorded = options.waves is not None, False
        verilog = core_verilog(config, TOP)
        program = builds.for_cocotb(verilog, TOP, waves=self._traced, notify=options.notify)
        self._simulator = BenchClient(
            program,
            TOP,
            "mvcore_cosim.served",
            *(["--trace", "--trace-file", "waves.vcd"] if self._traced else []),
            seed=stalls.seed,
            opening=(options.memory, stalls),
        )

    def compare(self, case: Case) -> None:
        """Run one frame, and add it to the result."""
        result = self._result
        first_clock, first_block = result.clocks, result.blocks
        try:
            if not result.frames:
                self._prepare(case)
            self._begin(case)
            for expected, end, recorded in self._slices(case.trace):
                self._record(recorded)
                blocks = self._ask("follow", expected)
                if self._options.progress:
                    self._options.progress(blocks - result.blocks)
                result.blocks, result.clocks = blocks, first_clock + end
        except Difference as difference:
            block = int(case.trace.block_on(difference.clock - first_clock))
            result.blocks, result.clocks = first_block + block, difference.clock + 1
            row = case.rows[block]
            self.report(difference, (int(row["x"]), int(row["y"])), self._waveform())
        result.frames += 1

    def report(
        self, difference: Difference, position: tuple[int, int] | None, waveform: Path
    ) -> None:
        """End the run with a mismatch in the frame that is under way."""
        self._result.mismatch = Mismatch(
            clock=difference.clock,
            frame=self._options.start + self._result.frames + 1,
            block=self._result.blocks,
            position=position,
            signal=difference.signal,
            rtl=difference.rtl,
            model=difference.model,
            waveform=waveform,
            command=self._options.command,
        )

    def finish(self) -> None:
        self._simulator.finish()
        result, waves = self._result, self._options.waves
        if self._recorded:
            result.waves = self._keep("waves.vcd", self._options.folder)
        if result.mismatch:
            return
        if not result.blocks:
            raise ToolError("nothing was compared: the core gave no result")
        if waves is not None and not self._recorded:
            raise InputError(f"no waves were recorded: the run has blocks 0 to {result.blocks - 1}")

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
        self._ask("begin", case.start)

    def _slices(self, trace: Trace, *cuts: int) -> Iterator[tuple[Signals, int, bool]]:
        """The frame's clocks, a few at a time: their values, the clock after them, and whether
        they go into the waveform. One slice ends at each of the `cuts`."""
        waves, begins = self._options.waves or range(0), np.r_[0, trace.offered[:-1], trace.clocks]
        blocks = np.array([waves.start, waves.stop]) - self._result.blocks
        on, off = begins[blocks.clip(0, len(trace.rows))].tolist()
        first = 0
        for span in trace.spans():
            if not any(np.ma.count(values) for values in span.values()):
                raise ToolError("nothing was compared: the model expects no value of any signal")
            end = first + max(map(len, span.values()))
            inner = (clock for clock in (on, off, *cuts) if first < clock < end)
            for low, high in pairwise(sorted({*range(first, end, SLICE), *inner, end})):
                values = {name: one[low - first : high - first] for name, one in span.items()}
                yield values, high, on <= low < off
            first = end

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
        with whole(folder / name) as partial:
            shutil.copyfile(self._simulator.folder / name, partial)
        return folder / name
