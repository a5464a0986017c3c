"""The expected values of some signals, over some clocks."""

from collections.abc import Mapping

import numpy as np

# In place of a value: the signal may be anything on this clock.
ANY = np.iinfo(np.int64).min

Signals = dict[str, np.ndarray]


class Span:
    """The clocks of a frame from `first` up to `end`. What is said of other clocks is dropped."""

    def __init__(self, first: int, end: int, idle: Mapping[str, int]) -> None:
        self.first, self.end = first, end
        self._values = {name: np.full(end - first, value, np.int64) for name, value in idle.items()}

    def signals(self) -> Signals:
        """By Verilog name, masked where any value will do."""
        return {name: np.ma.MaskedArray(one, one == ANY) for name, one in self._values.items()}

    def during(self, firsts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those clocks of some intervals that lie in the span, and the interval of each."""
        firsts, ends = (np.clip(clocks, self.first, self.end) for clocks in (firsts, ends))
        lengths = ends - firsts
        which = np.repeat(np.arange(len(firsts)), lengths)
        return np.arange(len(which)) + (ends - np.cumsum(lengths))[which], which

    def put(self, at: np.ndarray, **values: np.ndarray | int) -> None:
        """Set signals on some clocks."""
        ours = (at >= self.first) & (at < self.end)
        indices = at[ours] - self.first
        for name, value in values.items():
            self._values[name][indices] = value[ours] if isinstance(value, np.ndarray) else value

    def hold(self, firsts: np.ndarray, ends: np.ndarray, **values: np.ndarray | int) -> None:
        """Set signals over some intervals, to a value for each or one for all."""
        at, which = self.during(firsts, ends)
        for name, value in values.items():
            held = value[which] if isinstance(value, np.ndarray) else value
            self._values[name][at - self.first] = held
