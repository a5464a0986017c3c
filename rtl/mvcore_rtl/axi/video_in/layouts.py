"""The payloads inside the video input."""

from enum import Enum

from amaranth.lib.data import ArrayLayout, StructLayout

from mvcore_model.config import DEPTH, Config
from mvcore_model.spec.settings import widths
from mvcore_model.spec.video import FRAME_BITS, PAGE, SLOTS

# Pixels cross to the shell's clock in groups.
GROUP = 4
PIXELS = ArrayLayout(DEPTH, GROUP)

# `first` and `last` are the stream's `tuser` and `tlast`. Only a last group can be short.
GROUPED = StructLayout({"pixels": PIXELS, "more": range(GROUP), "first": 1, "last": 1})


class Kind(Enum):
    ROW = 0  # a beat of a row
    OPEN = 1  # a frame begins. The beat has its number
    TEAR = 2  # that frame will not be whole


def entry_layout(config: Config) -> StructLayout:
    return StructLayout(
        {"groups": ArrayLayout(PIXELS.size, config.bus_width // PIXELS.size), "kind": Kind}
    )


def settings_layout(config: Config) -> StructLayout:
    names = ("video_width", "video_height", "ring_address")
    return StructLayout({name: widths(config)[name] for name in names})


def pair_layout(config: Config) -> StructLayout:
    """Two frames, and the slot of the current one."""
    page = config.address_width - (PAGE - 1).bit_length()
    frame = StructLayout({"number": FRAME_BITS, "page": page})
    return StructLayout({"current": frame, "reference": frame, "slot": range(SLOTS)})
