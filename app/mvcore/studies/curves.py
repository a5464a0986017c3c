"""Rate-distortion curves, and the distance between two."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Curve:
    """Bits a second, and the luma PSNR of FFmpeg's decode, from the finest quantiser down."""

    bitrates: tuple[float, ...]
    psnrs: tuple[float, ...]


@dataclass(frozen=True)
class Delta:
    """BD-rate in per cent and BD-PSNR in dB. Each is None where the curves do not define it."""

    rate: float | None
    psnr: float | None


def delta(anchor: Curve, test: Curve) -> Delta:
    """Bjøntegaard's mean distances from `anchor` to `test`, by piecewise cubic interpolation."""
    import bjontegaard  # it loads Matplotlib and SciPy

    points = [
        list(reversed(axis)) for side in (anchor, test) for axis in (side.bitrates, side.psnrs)
    ]
    rate = quality = None
    if _comparable(anchor.psnrs, test.psnrs):
        rate = float(bjontegaard.bd_rate(*points, method="pchip", min_overlap=0))
    if _comparable(anchor.bitrates, test.bitrates):
        quality = float(bjontegaard.bd_psnr(*points, method="pchip", min_overlap=0))
    return Delta(rate, quality)


def _comparable(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether both fall all the way, and have a stretch in common to integrate over."""
    falling = all(a > b for axis in (first, second) for a, b in pairwise(axis))
    return falling and max(first[-1], second[-1]) < min(first[0], second[0])
