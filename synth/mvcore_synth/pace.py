"""The frame rate that a core is sure to reach, whatever the video."""

from mvcore_model.config import Config, blocks_in
from mvcore_model.memory import Memory
from mvcore_model.settings import Settings
from mvcore_rtl.axi.reader import Reader
from mvcore_rtl.axi.sequencer import Sequencer


def blocks_of(size: tuple[int, int]) -> int:
    return blocks_in(size[0]) * blocks_in(size[1])


def blocks_searched(config: Config, size: tuple[int, int]) -> int:
    """As `blocks_of`, for a frame rounded up to whole tree blocks."""
    width, height = (-(-side // config.block) * config.block for side in size)
    return blocks_of((width, height))


def bound_on(bus: str, config: Config, settings: Settings) -> float:
    """The most clocks per block over frames of the largest size, with the default memory."""
    from mvcore_model.timing.bound import bound

    if bus != "axi":
        return bound(config, settings, config.max_size)
    behind_reader = Memory(latency=Memory().latency + Reader.latency)
    between_frames = Sequencer.gap / blocks_of(config.max_size)
    return bound(config, settings, config.max_size, behind_reader) + between_frames


def frames_per_second(mhz: float, clocks_per_block: float, size: tuple[int, int]) -> float:
    return mhz * 1e6 / (clocks_per_block * blocks_of(size))
