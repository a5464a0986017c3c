"""The exported lifting block under Verilator. Both simulations return the planes that it gave."""

from pathlib import Path

import numpy as np

from mvcore_cosim import builds, waveforms
from mvcore_cosim.checker import Difference
from mvcore_cosim.client import BenchClient
from mvcore_cosim.simulator import Process
from mvcore_cosim.verdict import LiftingMismatch
from mvcore_cosim.verilator import Notify
from mvcore_model.config import Config
from mvcore_model.fast.lifting import Bands, lift
from mvcore_model.memory import Stalls
from mvcore_model.placement import plane_size
from mvcore_model.spec.bands import BANDS
from mvcore_model.spec.results import Frame
from mvcore_rtl.lifting import Lifting
from mvcore_synth.export import configured_verilog

TOP = "mvcore_lifting"

# The watchdog's limit, in clocks a position. Emptying the line buffers makes a lone block take 4.
PATIENCE = 16


class RtlLifting:
    """Lifts frames in a C++ harness that never stalls. `clocks` is the total so far."""

    def __init__(self, config: Config, notify: Notify = None) -> None:
        harness = builds.source("lifting_harness.cpp")
        self._simulator = Process(builds.for_harness(_verilog(config), TOP, harness, notify=notify))
        self._config, self.clocks = config, 0

    def lift(self, frame: Frame) -> Bands:
        columns, rows = _plane_size(self._config, frame)
        positions = columns * rows
        head = np.array([*reversed(frame.shape), positions, PATIENCE * positions], np.uint64)
        self._simulator.send(head.data, frame.tobytes())
        self.clocks += int(np.frombuffer(self._simulator.receive(8), np.uint64)[0])
        words = np.frombuffer(self._simulator.receive(2 * len(BANDS) * positions), np.uint16)
        return _signed(words, self._config).reshape(-1, rows, columns)

    def close(self) -> None:
        self._simulator.close()


class LockstepLifting:
    """Lifts frames under cocotb, which compares every output with the model on every clock.

    A `LiftingMismatch` leaves a waveform in `folder`. `clocks` is the total so far.
    """

    def __init__(
        self,
        config: Config,
        stalls: Stalls,
        notify: Notify = None,
        folder: Path = Path(),
        verilog: str | None = None,
        top: str = TOP,
    ) -> None:
        program = builds.for_cocotb(
            _verilog(config) if verilog is None else verilog, top, notify=notify
        )
        self._simulator = BenchClient(
            program, top, "mvcore_cosim.lifting_bench", seed=stalls.seed, opening=stalls
        )
        self._config, self._folder, self.clocks = config, folder, 0

    def lift(self, frame: Frame) -> Bands:
        columns, rows = _plane_size(self._config, frame)
        self.clocks, answer = self._simulator.ask(frame, lift(frame, self._config.band_bits))
        if isinstance(answer, Difference):
            waveform = waveforms.keep(self._simulator.folder / "mismatch.vcd", self._folder)
            raise LiftingMismatch(answer, waveform)
        return _signed(answer, self._config).reshape(-1, rows, columns)

    def close(self) -> None:
        self._simulator.close()


def _verilog(config: Config) -> str:
    """Cores that differ only in their other options share one block, and so its builds."""
    own = Config(domain="wavelet", band_bits=config.band_bits, max_size=config.max_size)
    return configured_verilog(Lifting, own, TOP)


def _plane_size(config: Config, frame: Frame) -> tuple[int, int]:
    height, width = frame.shape
    config.check_size(width, height)
    return plane_size(config, width, height)


def _signed(words: np.ndarray, config: Config) -> Bands:
    """The samples whose bits the ports showed."""
    sign = 1 << (config.band_bits - 1)
    samples = (words.astype(np.int16) ^ sign) - sign
    return samples.astype(np.int8) if config.band_bits == 8 else samples
