"""Tells from raw bytes that a guess at their pixel format is wrong."""

import numpy as np
from PIL import Image

from mvcore.video.source import Size

# The bytes of a frame for each of its pixels, the most first.
PLANAR = {"yuv444p": 3, "yuv422p": 2, "gray": 1}

_FEWEST = 1024  # bytes that can tell anything
_SAMPLES = 1 << 13  # that are looked at
_APART = 0.7  # the share of values that are not in common. Stripes in the luma of 4:2:0 give 2/3
_NOISY = 64  # the mean step between random bytes is 85
_THUMBNAIL, _ALIKE = (16, 16), 0.6


def is_pairs(frame: bytes) -> bool:
    """Whether even and odd bytes are of two kinds, as the halves of words are, or packed luma and
    chroma. In a plane of bytes they are neighbours, with the same values and the same steps."""
    if len(frame) < _FEWEST:
        return False
    fours = np.frombuffer(frame, np.uint8, len(frame) & ~3).reshape(-1, 4)
    fours = fours[:: len(fours) // _SAMPLES | 1].astype(int)
    kinds = fours[:, 0::2], fours[:, 1::2]
    even, odd = (np.bincount(kind.ravel(), minlength=256) / kind.size for kind in kinds)
    smooth, rough = sorted(np.abs(np.diff(kind)).mean() for kind in kinds)
    return bool(np.maximum(even - odd, 0).sum() > _APART or rough > _NOISY > 2 * smooth)


def likelier_than(guess: int, data: bytes, size: Size) -> str | None:
    """One of `PLANAR` that suits the first frames, where frames of `guess` bytes do not."""
    pixels, samples = size[0] * size[1], np.frombuffer(data, np.uint8)

    def repeats(stride: int) -> bool:
        lumas = (Image.frombytes("L", size, data[at : at + pixels]) for at in (0, stride))
        small = (luma.resize(_THUMBNAIL, Image.Resampling.BOX) for luma in lumas)
        first, second = (np.asarray(each).ravel() for each in small)
        return bool(first.std() and second.std() and np.corrcoef(first, second)[0, 1] > _ALIKE)

    def boldness(start: int, length: int) -> float:
        """Chroma stays near 128, and luma does not."""
        return float(np.abs(samples[start : start + length].astype(np.int16) - 128).mean())

    def suits(stride: int) -> bool:
        if stride <= guess:
            return repeats(stride)
        extra = stride - guess  # bytes that the guess takes for the start of the second frame
        return 2 * boldness(guess, extra) < min(boldness(0, extra), boldness(stride, extra))

    if pixels < _FEWEST or len(data) < guess + pixels or repeats(guess):
        return None
    seen_twice = (name for name in PLANAR if (PLANAR[name] + 1) * pixels <= len(data))
    return next((name for name in seen_twice if suits(PLANAR[name] * pixels)), None)
