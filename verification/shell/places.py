"""Any legal place in memory for frames and results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mvcore_cosim.lockstep import Pair
from mvcore_model.config import Config
from mvcore_model.spec.follow import SIDES
from mvcore_model.spec.geometry import Geometry
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.video import PAGE, RESULT_BYTES, result_bytes
from mvcore_synth.selfcheck import stored

LONGEST_STRIDE, LONGEST_BAND = 2**16 - 1, 2**25


class Placed(NamedTuple):
    """A pair. `frames` has the bytes of each side by plane and row, in whole beats."""

    settings: Settings
    frames: dict[str, np.ndarray]


class Space:
    """Hands out addresses for things that lie apart."""

    def __init__(self, random: Generator, config: Config) -> None:
        self._random, self._config, self._taken = random, config, list[range]()

    def address(self, size: int, step: int) -> int:
        """A thing may begin or end the memory. Most lie across a multiple of a power of two, so
        that a carry runs through the bits below that."""
        random, bits = self._random, self._config.address_width
        while True:
            unit = PAGE << int(random.integers(bits - PAGE.bit_length() + 1))
            across = int(random.integers(2**bits, dtype=np.uint64)) // unit * unit
            across -= int(random.integers(size + 1))
            start = (0, 2**bits, across, across, across)[random.integers(5)]
            start = min(max(start, 0), 2**bits - size) // step * step
            if all(start >= other.stop or start + size <= other.start for other in self._taken):
                self._taken.append(range(start, start + size))
                return start

    def place(self, pair: Pair) -> Placed:
        config, (height, width) = self._config, pair[0].shape
        beat = Geometry(config).bus_bytes
        frames = [self._in_beats(stored(config, frame), beat) for frame in pair[:2]]
        planes, rows, size = frames[0].shape
        strides = [self._any_from(size, LONGEST_STRIDE // planes, beat) for _ in SIDES]
        band_stride = self._any_from(max(strides) * rows, LONGEST_BAND, beat) * (planes > 1)
        where = {"width": width, "height": height, "band_stride": band_stride}
        for side, stride in zip(SIDES, strides, strict=True):
            span = band_stride * (planes - 1) + stride * (rows - 1) + size
            where |= {f"{side}_stride": stride, f"{side}_address": self.address(span, beat)}
        if buffer := result_bytes(config, (width, height)):
            where["result_address"] = self.address(buffer, max(beat, RESULT_BYTES))
        return Placed(replace(pair[2], **where), dict(zip(SIDES, frames, strict=True)))

    def _in_beats(self, planes: np.ndarray, beat: int) -> np.ndarray:
        rows = np.ascontiguousarray(planes).view(np.uint8)
        return np.concatenate(
            [rows, junk(self._random, (*rows.shape[:2], -rows.shape[2] % beat))], 2
        )

    def _any_from(self, least: int, most: int, step: int) -> int:
        """The least, the most, or a multiple of the step of any magnitude between."""
        between = least * (most / least) ** self._random.random(3)
        return max(least, int(self._random.choice([least, most, *between])) // step * step)


def junk(random: Generator, shape: Sequence[int]) -> np.ndarray:
    return random.integers(0, 256, shape, np.uint8)
