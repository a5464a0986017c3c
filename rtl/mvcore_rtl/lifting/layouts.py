"""What passes between the stages of the lifting block.

Nothing stalls between the padder and the queues. A sample moves one register on every clock, and
only the stores of earlier samples wait for `valid`, so no enable has to cross the chip.
"""

from amaranth import signed
from amaranth.lib import data

from mvcore_model.config import Config
from mvcore_model.spec.bands import bands_of
from mvcore_model.tiling import BLOCK


def corner(config: Config) -> data.StructLayout:
    """A position, such as that of the last pixel. It has at least one bit that counts blocks."""
    width, height = config.max_size
    return data.StructLayout(
        {"x": range(max(width, 2 * BLOCK)), "y": range(max(height, 2 * BLOCK))}
    )


def sample(bits: int, base_bits: int) -> data.StructLayout:
    """What one step hands to the next.

    `base` is what the next step adds to, one stride behind `value`. `head` marks the first stride
    along the axis. `wrap` marks the last sample before the position along the axis moves on.
    """
    return data.StructLayout(
        {"value": signed(bits), "base": signed(base_bits), "head": 1, "wrap": 1}
    )


def taps(samples: data.StructLayout) -> data.StructLayout:
    """A sample, with the values that came one and two strides before it."""
    value = samples["value"].shape
    return data.StructLayout({"after": samples, "centre": value, "before": value})


def stored(level: int, config: Config) -> data.StructLayout:
    """The bands of a level at one position, as they go to memory. `last` ends the frame."""
    bands = {band.lower(): signed(config.band_bits) for band in bands_of(level)}
    return data.StructLayout({**bands, "last": 1})
