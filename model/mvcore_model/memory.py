"""How the world outside holds a core up: by its memory's pace, and by seeded stalls."""

from dataclasses import asdict, dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.placement import plane_size
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.video import result_bytes
from mvcore_model.values import make_plain
from mvcore_model.writers import Writer, halting

# The channels that can stall, as bits of `Stalls.pattern`.
REQUEST, DATA, RESULT = 1, 2, 4
PREDICTION = 32
CONTROL = 64
# The controls stall for so many clocks at a time: a shorter wait would never reach the search.
_CONTROL_RUN = 128


@dataclass(frozen=True)
class Memory:
    """A memory that answers in order, a beat a clock.

    A request taken on clock t has its first beat on clock t + `latency` at the earliest. It counts
    against `bursts` until the end of the clock on which its last beat is taken.

    A memory that is slower than its bus, as DRAM may be, also works on each request for `clocks`.
    Those add to the latency, and meanwhile it takes no other.
    """

    latency: int = 32
    bursts: int = 8
    bytes_per_clock: int = 0  # 0 for no limit but the bus's
    burst_gap: int = 0  # clocks that each burst costs beside those of its bytes

    def __post_init__(self) -> None:
        make_plain(self)
        check_whole("the memory's latency", self.latency, 1, 1024)
        check_whole("the memory's bursts", self.bursts, 1, 64)
        check_whole("the memory's bytes a clock", self.bytes_per_clock, 0, 64)
        check_whole("the memory's gap between bursts", self.burst_gap, 0, 64)

    def clocks(self, size: int) -> int:
        """How long it works on a burst of so many bytes."""
        return self.burst_gap + (self.bytes_per_clock and -(-size // self.bytes_per_clock))

    def beside_writes(self, config: Config) -> "Memory":
        """What is left for the reads of a core whose shell writes results or frames. The clocks of
        those writes are spread over its bursts, and rounded up."""
        geometry, size = Geometry(config), config.max_size
        bursts = result_bytes(config, size) / config.burst_bytes
        clocks = bursts * self.clocks(config.burst_bytes)
        clocks += config.video_in * size[1] * self.clocks(size[0])  # a burst for each row
        strips = config.tiles(*size)[1] * ceil(size[0] / geometry.strip)
        more = ceil(clocks / (strips * geometry.fetched_rows * geometry.planes))
        return _Left(**asdict(self) | {"burst_gap": self.burst_gap + more})

    @staticmethod
    def named(name: str) -> "Memory":
        """One of `MEMORIES`."""
        if name not in MEMORIES:
            raise InputError(f"memory must be one of {', '.join(MEMORIES)}, not {name!r}")
        return MEMORIES[name]


class _Left(Memory):
    """What writes leave of a memory."""

    def __post_init__(self) -> None:
        """That memory was checked. With the writes, its gap may be longer than a user's can be."""


MEMORIES = {
    "ideal": Memory(),
    # Fitted to the simulation in examples/soc: LiteDRAM with 16 bits of DDR3, at 75 MHz.
    "ecpix5": Memory(latency=24, bursts=16, bytes_per_clock=8, burst_gap=3),
}


@dataclass(frozen=True)
class Stalls:
    """Random hold-ups. On a stalled clock the memory takes no request, or starts no beat (one
    already on offer stays), or the consumer takes no result, or no pixels, or no word of the
    controls starts.

    A core that follows is also held up by rows that come late: at random, or as the `writers` of
    the current and of the reference frame give them.
    """

    probability: float = 0.0
    seed: int = 0
    writers: tuple[Writer, Writer] | None = None

    def __post_init__(self) -> None:
        make_plain(self)
        if not (isinstance(self.probability, int | float) and 0 <= self.probability <= 0.99):
            raise InputError(f"stalls must be a probability from 0 to 0.99, not {self.probability}")
        check_whole("the seed", self.seed, 0, 2**63 - 1)
        match self.writers:
            case None | (Writer(), Writer()):
                pass
            case other:
                raise InputError(f"writers must be two of Writer, one for each frame, not {other}")

    def pattern(self) -> NDArray[np.uint8]:
        """The channels that stall on clock t of the run are `pattern[t % len(pattern)]`."""
        period = 65521  # a prime, so that the pattern does not fall into step with the core
        stalled = np.random.default_rng(self.seed).random((period, 3)) < self.probability
        pattern = stalled @ np.array([REQUEST, DATA, RESULT])
        # The channels of options draw their own, and so change no other's.
        draws = np.random.default_rng([self.seed, PREDICTION]).random(period)
        pattern += PREDICTION * (draws < self.probability)
        draws = np.random.default_rng([self.seed, CONTROL]).random(period // _CONTROL_RUN)
        runs = np.repeat(draws < self.probability, _CONTROL_RUN)
        pattern[: len(runs)] += CONTROL * runs  # the rest is free, whatever the probability
        return pattern.astype(np.uint8)

    def arrivals(self, config: Config, size: tuple[int, int]) -> np.ndarray:
        """For each of `SIDES` and each row, the clock of the frame from which memory holds it.
        Without `follow` no row is listed, since all must be there from the start."""
        if not config.follow:
            if self.writers:
                raise InputError("writers need a core built with: follow")
            return np.zeros((len(SIDES), 0), np.int64)
        _, rows = plane_size(config, *size)
        if self.probability and not self.writers:
            return halting(self.probability, self.seed, size[0], rows)
        return np.array([one.arrivals(rows) for one in self.writers or (Writer(), Writer())])
