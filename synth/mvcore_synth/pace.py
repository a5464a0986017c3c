"""The frame rate that a core is sure to reach, whatever the video, and its bandwidth."""

from math import prod
from typing import NamedTuple

from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.video import result_bytes
from mvcore_model.tiling import frame_blocks
from mvcore_rtl.axi.sequencer import Sequencer

# Bytes a second of 16-bit DDR3 at 300 MT/s, as on ECPIX-5, ButterStick and Versa.
BOARD_PEAK = 600e6


class Traffic(NamedTuple):
    """Bytes for each block of the largest frame, and how many blocks that has."""

    read: float
    written: float
    blocks: int

    def per_second(self, fps: float) -> float:
        return (self.read + self.written) * self.blocks * fps


def traffic(config: Config) -> Traffic:
    from mvcore_model.timing.fetch import bytes_read

    size, blocks = config.max_size, frame_blocks(config.max_size)
    written = result_bytes(config, size) + prod(size) * config.video_in
    return Traffic(bytes_read(config, size) / blocks, written / blocks, blocks)


def holds(config: Config, size: tuple[int, int]) -> bool:
    return size[0] <= config.max_size[0] and size[1] <= config.max_size[1]


def bound_on(
    bus: str, config: Config, settings: Settings, size: tuple[int, int] | None = None
) -> float:
    """The most clocks per block over frames of a size, or of the largest, with the default memory.
    A smaller frame has fewer blocks to share its first and last clocks, so its bound is higher."""
    from mvcore_model.timing.bound import bound

    size = size or config.max_size
    if bus != "axi":
        return bound(config, settings, size)
    return bound(config, settings, size, registered=True) + Sequencer.gap / frame_blocks(size)


def frames_per_second(mhz: float, clocks_per_block: float, size: tuple[int, int]) -> float:
    return mhz * 1e6 / (clocks_per_block * frame_blocks(size))
