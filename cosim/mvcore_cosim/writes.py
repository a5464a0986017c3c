"""The rows that a bench writes while the core runs. Until its clock, a row holds junk."""

from collections import deque

import numpy as np

from mvcore_model.config import Config
from mvcore_model.memory import Stalls
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings

# One row of one plane. `side` indexes `SIDES`, and `count` is that side's from the clock on.
WRITE = np.dtype([(name, np.int64) for name in ("clock", "side", "count", "address", "size")])
NO_WRITES = np.zeros(0, WRITE)


def writes_of(config: Config, placed: Settings, stalls: Stalls) -> np.ndarray:
    """A frame's writes, by their clocks. A core that does not follow has none."""
    arrivals = stalls.arrivals(config, (placed.width, placed.height))
    side, row, plane = np.indices((*arrivals.shape, Geometry(config).planes)).reshape(3, -1)
    address = np.array([placed.current_address, placed.reference_address])[side]
    stride = np.array([placed.current_stride, placed.reference_stride])[side]
    writes = np.zeros(len(row), WRITE)
    writes["clock"], writes["side"], writes["count"] = arrivals[side, row], side, row + 1
    writes["address"], writes["size"] = address + plane * placed.band_stride + row * stride, stride
    return writes[np.argsort(writes["clock"], kind="stable")]


class Filling:
    """A memory whose rows are inverted until they are written. `counts` has them by side."""

    def __init__(self, image: np.ndarray, writes: np.ndarray) -> None:
        self.image = image.copy() if len(writes) else image
        self.counts = dict.fromkeys(SIDES if len(writes) else (), 0)
        self.pending = deque(writes.tolist())
        for *_, address, size in self.pending:
            self.image[address : address + size] ^= 255

    def write_until(self, clock: int) -> None:
        while self.pending and self.pending[0][0] <= clock:
            _, side, count, address, size = self.pending.popleft()
            self.image[address : address + size] ^= 255
            self.counts[SIDES[side]] = count
