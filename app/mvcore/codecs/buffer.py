"""The decoder's buffer, which every format's levels limit: H.264's CPB, and MPEG-2's VBV."""

from collections.abc import Sequence
from fractions import Fraction


def carries(bitrate: int, buffer: int, sizes: Sequence[int], frame_rate: Fraction) -> bool:
    """Whether a channel and a buffer of so many bits deliver pictures of `sizes` bytes in time.

    The buffer starts full, and the channel pauses while it is. The mean rate must fit too, lest a
    short clip live on the first filling.
    """
    refill, level = float(bitrate / frame_rate), float(buffer)
    for size in sizes:
        if 8 * size > level:
            return False
        level = min(level - 8 * size + refill, buffer)
    return 8 * sum(sizes) <= refill * len(sizes)
