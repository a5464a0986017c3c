"""Comparing a design's signals with expected values, clock by clock, inside a cocotb test."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from vcd import VCDWriter

PERIOD_NS = 10
REMEMBERED = 2048  # clocks in the waveform of a mismatch
SLICE = 4096  # clocks whose expected values are Python objects at once

Expected = Sequence[int | None]


class Difference(AssertionError):
    """A signal of the RTL does not have the model's value. `rtl` is text, as it may hold X."""

    def __init__(self, clock: int, signal: str, rtl: str, model: int | str) -> None:
        super().__init__(clock, signal, rtl, model)
        self.clock, self.signal, self.rtl, self.model = clock, signal, rtl, model

    def __str__(self) -> str:
        return f"clock {self.clock}: {self.signal} is {self.rtl}, the model has {self.model}"


def reader(scope: Any, name: str) -> Callable[[], str]:
    """A function that gives a signal's bits. It spares the `LogicArray` that `.value` builds,
    which would be most of the time of a run."""
    return getattr(scope, name)._handle.get_signal_val_binstr


def clocks_of(expected: Mapping[str, np.ndarray]) -> Iterator[Expected]:
    """Each clock's values in turn, with None where an array is masked."""
    for first in range(0, max(map(len, expected.values()), default=0), SLICE):
        columns = (values[first : first + SLICE].tolist() for values in expected.values())
        yield from zip(*columns, strict=True)


class Checker:
    """Compares the signals `names` of `scope`. Those in `watched` only appear in the waveform."""

    def __init__(self, scope: Any, names: Iterable[str], watched: Iterable[str] = ()) -> None:
        self._scope = scope
        self._compared = list(names)
        if not self._compared:
            raise ValueError("nothing was compared: the checker was given no signal")
        self._names = self._compared + [name for name in watched if name not in self._compared]
        self._readers = [reader(scope, name) for name in self._names]
        self._history: deque[tuple[int, list[str], Expected]] = deque(maxlen=REMEMBERED)

    def compare(self, clock: int, expected: Expected) -> None:
        """Call at a rising edge. Raises `Difference`, after writing `mismatch.vcd`."""
        seen = [read() for read in self._readers]
        self._history.append((clock, seen, expected))
        for name, bits, value in zip(self._compared, seen, expected, strict=False):
            if value is None:
                continue
            try:
                # Only a negative value wraps: one too large for the wire is a difference.
                if int(bits, 2) == value or (value < 0 and _signed(bits) == value):
                    continue
            except ValueError:
                pass
            self._write(Path("mismatch.vcd"))
            raise Difference(clock, name, self._shown(name, bits, value), value)

    def _shown(self, name: str, bits: str, value: int) -> str:
        if bits.strip("01"):
            return bits
        signed = value < 0 or getattr(getattr(self._scope, name), "is_signed", False)
        return str(_signed(bits) if signed else int(bits, 2))

    def _write(self, path: Path) -> None:
        """The last clocks, as the RTL had them and as the model did."""
        first, seen, _ = self._history[0]
        widths = dict(zip(self._names, map(len, seen), strict=True))
        with (
            path.open("w") as file,
            VCDWriter(file, "1 ns", init_timestamp=first * PERIOD_NS) as out,
        ):
            clk = out.register_var("rtl", "clk", "wire", 1)
            rtl = [out.register_var("rtl", name, "wire", widths[name]) for name in self._names]
            model = [out.register_var("model", name, "wire", 64) for name in self._compared]
            for clock, seen, expected in self._history:
                time = clock * PERIOD_NS
                out.change(clk, time, 1)
                for variable, bits in zip(rtl, seen, strict=True):
                    out.change(variable, time, bits.lower())
                for variable, value in zip(model, expected, strict=True):
                    out.change(variable, time, "x" if value is None else value)
                out.change(clk, time + PERIOD_NS // 2, 0)


def _signed(bits: str) -> int:
    return int(bits, 2) - (int(bits[0]) << len(bits))
