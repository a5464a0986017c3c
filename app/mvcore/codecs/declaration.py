"""What a stream of any format says of itself, and the buffer that its level limits."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import fmean

from mvcore_model.errors import InputError

Colour = tuple[int, int, int]  # primaries, transfer and matrix, by their codes in ITU-T H.273
UNSTATED: Colour = (2, 2, 2)
ANY_VIDEO_FORMAT = 5  # the code for neither PAL nor NTSC, nor any other


@dataclass(frozen=True)
class Declaration(ABC):
    """`width` and `height` are the source's, and may be odd."""

    width: int
    height: int
    wanted_rate: Fraction
    aspect: Fraction  # of a sample
    colour: Colour
    sizes: Sequence[int]  # the bytes of each picture

    def __post_init__(self) -> None:
        if not (self.width and self.height):
            raise InputError(f"a frame of {self.width}x{self.height} has no pixels")
        for name, ratio in (("frame rate", self.wanted_rate), ("pixel aspect", self.aspect)):
            if not ratio > 0:
                raise InputError(f"the {name} must be above 0, not {ratio}")

    @abstractmethod
    def opening(self) -> bytes:
        """The headers with which each intra picture begins. Every level's are as long."""

    @abstractmethod
    def notes(self) -> Iterator[str]:
        """Where the stream is not what was wanted."""

    def _no_level(self, codec: str, frame_rate: Fraction) -> str:
        size, bitrate = f"{self.width}x{self.height}", 8 * fmean(self.sizes) * frame_rate
        rates = f"{float(frame_rate):.5g} frames a second and {bitrate / 1e6:.3g} Mbit/s"
        return f"no level of {codec} holds {size} at {rates}: the stream states the highest"


def carries(bitrate: int, buffer: int, sizes: Sequence[int], frame_rate: Fraction) -> bool:
    """Whether a channel and a buffer of so many bits deliver pictures of `sizes` bytes in time.

    The buffer is the CPB, or MPEG-2's VBV. It starts full, and the channel pauses while it is.
    The mean rate must fit too, lest a short clip live on the first filling.
    """
    refill, level = float(bitrate / frame_rate), float(buffer)
    for size in sizes:
        if 8 * size > level:
            return False
        level = min(level - 8 * size + refill, buffer)
    return 8 * sum(sizes) <= refill * len(sizes)
