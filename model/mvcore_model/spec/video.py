"""The ring in which the video input keeps its frames. Its layout is that of the largest frame, so
it is the same for every size."""

from dataclasses import dataclass
from math import prod

from mvcore_model.config import Config

# One frame arrives while the core works on the two before.
SLOTS = 3

# A ring, a slot and a slot's results each begin on a multiple of this.
PAGE = 4096

RESULT_BYTES = 16

# Frames are numbered with so many bits.
FRAME_BITS = 16


@dataclass(frozen=True)
class FrameRing:
    """In bytes. A slot has a frame and, with the writer, then the results of that frame."""

    config: Config

    @property
    def stride(self) -> int:
        return _rounded_up(self.config.max_size[0], self.config.burst_bytes)

    @property
    def frame(self) -> int:
        return _rounded_up(self.stride * self.config.max_size[1], PAGE)

    @property
    def slot(self) -> int:
        return self.frame + _rounded_up(result_bytes(self.config, self.config.max_size), PAGE)

    @property
    def size(self) -> int:
        return SLOTS * self.slot

    @property
    def highest(self) -> int:
        """Of the lower 32 bits of its address: a ring does not cross a multiple of 4 GB."""
        return 2**32 - self.size


def result_bytes(config: Config, size: tuple[int, int]) -> int:
    """That the writer writes for a frame."""
    return RESULT_BYTES * prod(config.tiling.cells(size)) * config.writer


def _rounded_up(size: int, unit: int) -> int:
    return size + -size % unit
