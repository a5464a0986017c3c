"""The lifting datapath: the 9/7 wavelet transform in integers, for every shift of the frame.

From "A Study on Low-Band-Shift with Integer Lifting for Effective Motion Estimation". An ordinary
transform drops every second sample, so a picture that moves by one pixel gets wholly different
coefficients, which cannot be matched. This one keeps every sample. Each band is then as large as
the frame, and holds the ordinary band for all shifts at once.
"""

import numpy as np

from mvcore_model.config import Config
from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.bands import DROPPED, LEVELS
from mvcore_model.spec.lifting import COEFFICIENT_BITS, COEFFICIENTS, GREY, GUARD_BITS
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

ALONG_Y, ALONG_X = 0, 1
NARROW_BITS = 8


def lift(frame: Frame, band_bits: int = Config.band_bits) -> Samples:
    """The ten bands of a frame as they are stored: HL, LH and HH of each level, and the last LL."""
    whole_blocks = np.pad(frame, [(0, -side % BLOCK) for side in frame.shape], mode="edge")
    ll = (whole_blocks.astype(np.int64) - GREY) << GUARD_BITS
    bands = []
    for stride in (1 << level for level in range(LEVELS)):
        low, high = split(ll, stride, ALONG_X)
        ll, lh = split(low, stride, ALONG_Y)
        hl, hh = split(high, stride, ALONG_Y)
        bands += [hl, lh, hh]
    bands.append(ll)
    if band_bits == NARROW_BITS:
        bands = [narrow(band, dropped) for band, dropped in zip(bands, DROPPED, strict=True)]
    return np.stack(bands)


def split(samples: Samples, stride: int, axis: int) -> tuple[Samples, Samples]:
    """The low and the high band along one axis, in four steps. No scaling step follows them."""
    alpha, beta, gamma, delta = COEFFICIENTS
    detail = samples + step(alpha, samples, stride, axis)
    smooth = samples + step(beta, detail, stride, axis)
    high = detail + step(gamma, smooth, stride, axis)
    low = smooth + step(delta, high, stride, axis)
    return low, high


def step(coefficient: int, samples: Samples, stride: int, axis: int) -> Samples:
    """What one lifting step adds to each sample: its two neighbours' sum, times a constant.

    A neighbour beyond the edge is replaced by the other one.
    """
    length = samples.shape[axis]
    at = np.arange(length)
    before = np.where(at - stride >= 0, at - stride, at + stride)
    after = np.where(at + stride < length, at + stride, at - stride)
    neighbours = samples.take(before, axis) + samples.take(after, axis)
    return round_off(coefficient * neighbours, COEFFICIENT_BITS)


def narrow(band: Samples, dropped: int) -> Samples:
    """A band in one byte a sample: its low bits are rounded off, and large values saturate."""
    limit = 1 << (NARROW_BITS - 1)
    return round_off(band, dropped).clip(-limit, limit - 1)


def round_off(values: Samples, bits: int) -> Samples:
    """Divide by 2 ** bits, to the nearest integer. A half goes up."""
    return (values + (1 << (bits - 1))) >> bits
