"""A run of the AXI shells between bus models. Their delays are not the model's, so it compares
every result and register, and not every clock. A monitor checks AXI's rules meanwhile."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from mvcore_cosim import builds
from mvcore_cosim.checker import Difference
from mvcore_cosim.client import BenchClient
from mvcore_cosim.options import Options
from mvcore_cosim.stimulus import Case
from mvcore_cosim.verdict import FrameMismatch, LiftingMismatch
from mvcore_cosim.verilator import Notify
from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.fast.lifting import Bands, lift
from mvcore_model.memory import Stalls
from mvcore_model.placement import buffered
from mvcore_model.spec.bands import BANDS
from mvcore_model.spec.compensate import Compensation
from mvcore_model.spec.controls import Words
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.words import WORD_BITS, Register
from mvcore_synth.selfcheck import BUFFER, control_words, pixel_beats, result_words

# A shell hangs if it takes this many times the clocks that are due, and so many more.
PATIENCE, SPARE_CLOCKS = 4, 5000


class _Shell:
    """A simulator of one. `clock` counts from its start."""

    def __init__(
        self, kind: str, verilog: str, top: str, config: Config, stalls: Stalls, notify: Notify
    ) -> None:
        program, opening = builds.for_cocotb(verilog, top, notify=notify), (kind, config, stalls)
        self._simulator = BenchClient(
            program, top, "mvcore_cosim.served_axi", seed=stalls.seed, opening=opening
        )
        self._top, self._config, self._stalls, self.clock = top, config, stalls, 0

    def _ask(self, step: str, due: int, *arguments: object) -> Any:
        patience = int((PATIENCE * due + SPARE_CLOCKS) / (1 - self._stalls.probability))
        self.clock, answer = self._simulator.ask(step, patience, *arguments)
        if answer is None:
            raise ToolError(f"{self._top} hangs: it has not finished after {patience} clocks")
        return answer

    def close(self) -> None:
        self._simulator.close()


class CoreShell(_Shell):
    """`settings` are those that its registers must have after reset."""

    def __init__(
        self,
        verilog: str,
        top: str,
        config: Config,
        settings: Settings,
        stalls: Stalls,
        options: Options,
    ) -> None:
        super().__init__("core", verilog, top, config, stalls, options.notify)
        self._progress = options.progress
        self._after_reset = registers.constants(config)
        del self._after_reset[registers.VERSION]  # any release will do, if it behaves the same
        self._after_reset |= {one: one.word(settings) for one in registers.built_settings(config)}

    def compare(self, case: Case) -> None:
        """Run one frame. Raises `FrameMismatch` at the first difference."""
        config, trace = self._config, case.trace
        if not self.clock:
            self._check(self._after_reset)
            self._check_attributes()
        settings = replace(trace.settings, result_address=BUFFER if config.writer else 0)
        self.steer(trace.controls)
        events, words = self._ask("frame", trace.clocks, settings, case.image, case.writes)
        if events != {"done"}:
            raise self._mismatch("events", " and ".join(sorted(events)) or "none", "done")
        rows = buffered(config, case.rows) if config.writer else case.rows
        for number, pair in enumerate(zip_longest(words, result_words(config, rows))):
            if None in pair:
                raise self._mismatch("the number of results", len(words), len(rows))
            for signal, rtl, model in _differences(config, *pair):
                position = int(rows[number]["x"]), int(rows[number]["y"])
                raise self._mismatch(signal, rtl, model, number, position)
        if trace.pixels:
            self._compare_pixels(case, pixel_beats(config, trace.pixels))
        if trace.statistics:
            sad, zero_sad, moving, *vector, valid = trace.statistics
            mvx, mvy = (int(pixels * (1 << config.fraction)) for pixels in vector)
            words = [*divmod(sad, 1 << WORD_BITS)[::-1], *divmod(zero_sad, 1 << WORD_BITS)[::-1]]
            words += [
                moving,
                registers.pack(registers.VECTOR.fields, mvx=mvx, mvy=mvy),
                int(bool(valid)),
            ]
            self._check(dict(zip(registers.STATISTICS, words, strict=True)))
        if self._progress:
            self._progress(len(case.rows))

    def steer(self, words: Words) -> None:
        """Queue the controls of a frame, if there are any."""
        if len(words):
            self._ask("steer", 0, control_words(words))

    def access(self, offset: int, word: int | None = None) -> int:
        """Read a register, or write it. Gives the word that crossed the bus."""
        return self._ask("access", 0, offset, word)

    def finish(self, agreed: bool) -> None:
        self._simulator.finish()

    def _compare_pixels(self, case: Case, expected: list[tuple[int, int]]) -> None:
        beats, firsts = self._ask("pixels", 0), np.r_[0, case.trace.work.verdicts]
        if len(beats) != len(expected):
            raise self._mismatch("the number of the prediction's beats", len(beats), len(expected))
        for number, pair in enumerate(zip(beats, expected, strict=True)):
            for signal, rtl, model in zip(("tdata", "tuser"), *pair, strict=True):
                if rtl != model:
                    block = int(firsts[number // Compensation(self._config).words])
                    position = int(case.rows[block]["x"]), int(case.rows[block]["y"])
                    raise self._mismatch(f"m_axis_prediction_{signal}", rtl, model, block, position)

    def _check_attributes(self) -> None:
        config = self._config
        for channel in ("ar", "aw")[: 1 + config.writes]:
            for field, value in (("prot", config.axi_prot), ("cache", config.axi_cache)):
                if (found := self._ask("port", 0, port := f"m_axi_{channel}{field}")) != value:
                    raise self._mismatch(port, found, value)

    def _check(self, expected: dict[Register, int]) -> None:
        for register, value in expected.items():
            if (word := self.access(register.offset)) != value:
                raise self._mismatch(f"the register {register.name}", word, value)

    def _mismatch(
        self,
        signal: str,
        rtl: object,
        model: int | str,
        block: int = 0,
        position: tuple[int, int] | None = None,
    ) -> FrameMismatch:
        return FrameMismatch(Difference(self.clock, signal, str(rtl), model), block, position)


def _differences(config: Config, word: int, expected: int) -> Iterator[tuple[str, int, int]]:
    for field in registers.result_word(config) if word != expected else ():
        if field.of(word) != field.of(expected):
            yield f"result_{field.name}", field.of(word), field.of(expected)


class LiftingShell(_Shell):
    def __init__(
        self, verilog: str, top: str, config: Config, stalls: Stalls, notify: Notify
    ) -> None:
        super().__init__("lifting", verilog, top, config, stalls, notify)

    def lift(self, frame: Frame) -> Bands:
        """The planes that the shell gave, which must be the model's."""
        expected = lift(frame, self._config.band_bits)
        planes = self._ask("frame", expected[0].size, frame, expected.shape[1], expected.dtype)
        if planes.shape != expected.shape:
            wrong = "the length of a row", str(planes.shape[2]), expected.shape[2]
            raise LiftingMismatch(Difference(self.clock, *wrong), None)
        for band, y, x in np.argwhere(planes != expected)[:1].tolist():
            wrong = f"{BANDS[band]} at ({x}, {y})", str(planes[band, y, x]), expected[band, y, x]
            raise LiftingMismatch(Difference(self.clock, *wrong), None)
        return planes
