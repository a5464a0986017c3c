"""Judges a core in real bits: its vectors in an MPEG-2 stream, and the distance between curves."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import BinaryIO

from mvcore.estimation import EngineName, Estimator
from mvcore.mpeg2 import CodedPicture, Encoder, Planes
from mvcore.mpeg2.macroblocks import LONGEST_VECTOR
from mvcore.video import open_clip
from mvcore_model.errors import InputError
from mvcore_model.fast.prediction import psnr
from mvcore_model.host.files import whole
from mvcore_model.spec.config import Config
from mvcore_model.spec.settings import Settings

QSCALES = (4, 8, 12, 20)


@dataclass(frozen=True)
class Coded:
    """A stream's figures. `psnr` is that of the reconstructed luma, averaged over frames."""

    frames: int
    bytes: int
    bitrate: float
    psnr: float
    intra: float  # the share of the P pictures' macroblocks
    stuffing: int  # zero bytes that only fill the bit rate


@dataclass(frozen=True)
class Curve:
    """Bits a second, and the luma PSNR of FFmpeg's decode, at each of `QSCALES`."""

    bitrates: tuple[float, ...]
    psnrs: tuple[float, ...]


@dataclass(frozen=True)
class Delta:
    """BD-rate in per cent and BD-PSNR in dB. Each is None where the curves do not define it."""

    rate: float | None
    psnr: float | None


def check(config: Config) -> None:
    """Refuse a core whose results MPEG-2 cannot hold."""
    if config.shaped:
        raise InputError("MPEG-2 has only 16x16 blocks: encode without partitions or larger blocks")
    if config.range > LONGEST_VECTOR:
        raise InputError(f"the MPEG-2 encoder takes a range of {LONGEST_VECTOR} at most")


def encode(
    pictures: Iterable[Planes],
    path: Path,
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    frame_rate: Fraction = Encoder.frame_rate,
    aspect: Fraction = Encoder.aspect,
    qscale: int | None = None,
    bitrate: int | None = None,
    reference: str = Encoder.reference,
    notify: Callable[[str], None] = Encoder.notify,
) -> Coded:
    """Write an MPEG-2 stream from a core's vectors and decisions, with the border `inside`."""
    check(config)
    encoder = Encoder(
        frame_rate=frame_rate,
        aspect=aspect,
        qscale=qscale,
        bitrate=bitrate,
        reference=reference,
        notify=notify,
    )
    with (
        whole(path) as partial,
        partial.open("wb") as file,
        Estimator(replace(config, border="inside"), settings, engine) as core,
    ):
        coded = encoder.encode(pictures, lambda current, before: core.pair(current, before).rows)
        return _write(coded, file)


def _write(pictures: Iterable[CodedPicture], file: BinaryIO) -> Coded:
    size, stuffing, seconds = 0, 0, Fraction()
    psnrs, intra = [], []
    for picture in pictures:
        size += file.write(picture.data)
        stuffing += picture.stuffing
        seconds += picture.seconds
        psnrs.append(psnr(picture.source[0], picture.reconstruction[0]))
        if picture.predicted:
            intra.append(picture.intra)
    bitrate = float(8 * size / seconds)
    return Coded(len(psnrs), size, bitrate, fmean(psnrs), fmean(intra or [0]), stuffing)


def curve(
    pictures: Sequence[Planes],
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    frame_rate: Fraction = Encoder.frame_rate,
) -> Curve:
    """Encode a clip at each of `QSCALES`, and let FFmpeg say what the streams are worth."""
    bitrates, psnrs = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stream.m2v")
        for qscale in QSCALES:
            coded = encode(
                pictures, path, config, settings, engine, frame_rate=frame_rate, qscale=qscale
            )
            bitrates.append(coded.bitrate)
            with open_clip(path) as decoded:
                pairs = zip(pictures, decoded, strict=True)
                psnrs.append(fmean(psnr(source[0], shown) for source, shown in pairs))
    return Curve(tuple(bitrates), tuple(psnrs))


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
