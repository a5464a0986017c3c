"""How a sample of luma lies in memory. Whatever its depth, fetch keeps its top 8 bits."""

from typing import NamedTuple

from mvcore_model.config import DEPTH, Config


class SampleFormat(NamedTuple):
    """A sample of `depth` bits, from bit `low` up in a little-endian word of `size` bytes. The
    word's other bits may hold anything."""

    size: int
    depth: int
    low: int

    @property
    def dropped(self) -> int:
        """The bits of a word below those that are kept."""
        return self.low + self.depth - DEPTH

    @property
    def types(self) -> tuple[str, ...]:
        """Those that a frame's array may have. It holds the bits that are kept, or whole words."""
        return ("uint8", "uint16")[: self.size]


BYTES = SampleFormat(size=1, depth=DEPTH, low=0)
FORMATS = {
    "8": BYTES,
    "p010": SampleFormat(size=2, depth=10, low=6),
    "10le": SampleFormat(size=2, depth=10, low=0),
}


def format_of(config: Config) -> SampleFormat:
    return FORMATS[config.sample_format]
