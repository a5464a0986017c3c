"""The frame rate that a core is sure to reach, whatever the video."""

from mvcore_model.spec.config import Config, frame_blocks
from mvcore_model.spec.settings import Settings
from mvcore_rtl.axi.sequencer import Sequencer


def bound_on(bus: str, config: Config, settings: Settings) -> float:
    """The most clocks per block over frames of the largest size, with the default memory."""
    from mvcore_model.timing.bound import bound

    if bus != "axi":
        return bound(config, settings, config.max_size)
    between_frames = Sequencer.gap / frame_blocks(config.max_size)
    return bound(config, settings, config.max_size, registered=True) + between_frames


def frames_per_second(mhz: float, clocks_per_block: float, size: tuple[int, int]) -> float:
    return mhz * 1e6 / (clocks_per_block * frame_blocks(size))
