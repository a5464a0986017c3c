"""The ports of the lifting block on every clock.

Its pipeline never stalls, so a position reaches its queue a fixed time after the sample that
completes it has left the padder. Only the padder waits: for a pixel, or for a crowded queue.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from mvcore_model.memory import DATA, RESULT, Stalls
from mvcore_model.spec.bands import BANDS, LEVELS, bands_of
from mvcore_model.spec.lifting import COEFFICIENTS, HIGH_WATER, reach

# Clocks through each stage. A level is a split along x and then one along y.
PADDER, MARKS, STEP, LINES, TRIMMER, QUEUE = 2, 1, 3, 2, 2, 2
LEVEL = 2 * MARKS + len(COEFFICIENTS) * (2 * STEP + LINES)
# Clocks until the control acts on a start, a crowded queue or the last position.
REACTION = 2

STREAMS = tuple(f"level{level + 1}" for level in range(LEVELS))
OUTPUTS = (
    "start_ready",
    "pixel_ready",
    *(
        f"{stream}_{field.lower()}"
        for level, stream in enumerate(STREAMS)
        for field in ("valid", *bands_of(level), "last")
    ),
)


def hold_ups(stalls: Stalls) -> list[list[bool]]:
    """For clock t of the run, at t modulo the length: whether the source offers no new pixel (one
    already on offer stays), and then whether each level's consumer takes nothing."""
    pattern = stalls.pattern()
    consumers = (np.roll(pattern, level * len(pattern) // LEVELS) for level in range(LEVELS))
    return (np.column_stack([pattern & DATA, *(one & RESULT for one in consumers)]) > 0).tolist()


class _Outlet:
    """One level's way from the padder to its port, as the clocks at which positions arrive."""

    def __init__(self, level: int, planes: np.ndarray) -> None:
        self._bands = [planes[BANDS.index(band)].ravel() for band in bands_of(level)]
        self._positions = planes[0].size
        self._lag = reach(level) * (planes.shape[2] + 1)
        self._latency = PADDER + (level + 1) * LEVEL + TRIMMER
        self._arrivals: deque[int] = deque()
        self._taken = 0
        self.last_arrival: float = np.inf

    @property
    def done(self) -> bool:
        return self._taken == self._positions

    def enter(self, clock: int, sample: int) -> None:
        """The padder has let in a sample, numbered in raster order."""
        position = sample - self._lag
        if 0 <= position < self._positions:
            self._arrivals.append(clock + self._latency)
        if position == self._positions - 1:
            self.last_arrival = clock + self._latency

    def crowded(self, clock: int) -> bool:
        return len(self._arrivals) >= HIGH_WATER and self._arrivals[HIGH_WATER - 1] < clock

    def port(self, clock: int, stalled: bool) -> list[int | None]:
        """`valid`, the bands and `last` on this clock."""
        if not self._arrivals or self._arrivals[0] + QUEUE > clock:
            return [0, *[None] * len(self._bands), None]
        position = self._taken
        if not stalled:
            self._arrivals.popleft()
            self._taken += 1
        return [1, *(band.item(position) for band in self._bands), position == self._positions - 1]


class Timing:
    """A frame's clock 0 is the one on which `start` is offered and taken, and its last is the one
    on which the last position of any level is taken. The next frame follows at once."""

    def __init__(self, stalls: Stalls = Stalls()) -> None:
        self._hold_ups = hold_ups(stalls)
        self._clock = 0

    def frame(self, size: tuple[int, int], planes: np.ndarray) -> Iterator[list[int | None]]:
        """The values of `OUTPUTS` on each clock, None where one does not matter, for a frame of
        `size` = (width, height) whose bands are `planes`."""
        outlets = [_Outlet(level, planes) for level in range(LEVELS)]
        waits = deque([True] * REACTION)
        start, sample, offered = self._clock, 0, False
        while not all(outlet.done for outlet in outlets):
            clock = self._clock
            late, *stalled = self._hold_ups[clock % len(self._hold_ups)]
            y, x = divmod(sample, planes.shape[2])
            inside, go = x < size[0] and y < size[1], not waits.popleft()
            waits.append(any(outlet.crowded(clock) for outlet in outlets))

            idle = clock == start or clock >= outlets[-1].last_arrival + REACTION
            values: list[int | None] = [idle, go and inside]
            for outlet, held in zip(outlets, stalled, strict=True):
                values += outlet.port(clock, held)

            offered = offered or not late
            if go and (offered or not inside):
                for outlet in outlets:
                    outlet.enter(clock, sample)
                sample, offered = sample + 1, offered and not inside
            self._clock += 1
            yield values
