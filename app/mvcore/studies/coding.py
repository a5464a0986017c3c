"""`encode`, which judges a core in real bits: its vectors in a stream of MPEG-2, H.264 or HEVC."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from mvcore.codecs import NAMES, Codec, h264, hevc, mpeg2
from mvcore.codecs.catalogue import check_core
from mvcore.codecs.containers import bare_stream, kind_of
from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Matched
from mvcore.codecs.planes import Planes
from mvcore.codecs.quarters import lambda_for
from mvcore.files.protection import protect
from mvcore.runs.design import Design
from mvcore.studies.curves import Curve, Delta, delta
from mvcore.studies.estimation import EngineName, Estimator
from mvcore.studies.listener import Listener
from mvcore.video import Clip, open_clip
from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.fast.prediction import psnr
from mvcore_model.host.files import whole
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import MAX_LAMBDA, MAX_QP, Settings
from mvcore_model.spec.standards import standard_of

__all__ = ["Coded", "Curve", "Delta", "curve", "delta", "encode", "encode_clip"]

QSCALES = (4, 8, 12, 20)
QPS = (22, 27, 32, 37)

_CURVES = {
    "mpeg2": ("stream.m2v", "qscale", QSCALES),
    "h264": ("stream.264", "qp", QPS),
    "hevc": ("stream.265", "qp", QPS),
}

# Zero bytes that pad a stream to its bit rate are worth a note above this share.
_MUCH_STUFFING = 0.02


@dataclass(frozen=True)
class Coded:
    """A stream's figures. `psnr` is that of the reconstructed luma, averaged over frames.
    `bytes` are the file's, and `bitrate` is the stream's, without any container."""

    frames: int
    bytes: int
    bitrate: float
    psnr: float
    intra: float  # the share of the P pictures' area
    stuffing: int  # zero bytes that only fill the bit rate


def encode_clip(
    clip: Clip, design: Design, engine: EngineName, path: Path, listener: Listener, **options: Any
) -> Coded:
    """The stream says of itself what the clip does. `options` are those of `encode`."""

    def pictures() -> Iterator[Planes]:
        for done, picture in enumerate(clip.limited_pictures(), 1):
            yield picture
            listener.progress(done, clip.count)

    protect([clip.origin, *design.inputs], [path])
    config = design.fitted(clip.size).config
    stated: dict[str, Any] = {"frame_rate": clip.rate, "aspect": clip.aspect}
    stated |= {"colour": clip.colour, "rotation": clip.rotation}
    stated |= {"keep_lambda": design.keeps_lambda, "notify": listener.note}
    coded = encode(pictures(), path, config, design.settings, engine, **stated | options)
    if coded.stuffing > _MUCH_STUFFING * coded.bytes:
        listener.note(
            f"even the finest quantiser stays below the rate: {coded.stuffing} bytes are padding"
        )
    return coded


def encode(
    pictures: Iterable[Planes],
    path: Path,
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    codec: Codec | None = None,
    rotation: int = 0,
    qscale: int | None = None,
    bitrate: int | None = None,
    qp: int | None = None,
    slices: int | None = None,
    intra_refresh: int | None = None,
    keep_lambda: bool | None = None,
    notify: Callable[[str], None] = lambda _: None,
    **shared: Any,
) -> Coded:
    """Write a stream from a core's vectors and decisions, in the format of the path's suffix.
    A container holds H.264, unless the `codec` is HEVC.

    MPEG-2 takes `qscale` or `bitrate`, and runs the core with the border `inside`. H.264 and HEVC
    take `qp`, or else that of `settings`. The core gets that QP, and the rate cost with its lambda,
    unless `keep_lambda`. By default a lambda is kept if it is above 0 and `settings` is not a
    preset's. For H.264's `slices` or `intra_refresh` it gets controls too. `shared` are the fields
    of `BaseEncoder`.

    A core with the prediction gives the stream its luma, unless `notify` is told why it cannot.
    """
    kind = kind_of(path, codec)
    codec = kind.codec
    check_core(codec, config)
    _check_options(codec, qp, (qscale, bitrate), (slices, intra_refresh))
    encoder: BaseEncoder
    if codec == "mpeg2":
        encoder = mpeg2.Encoder(qscale=qscale, bitrate=bitrate, **shared)
        config = replace(config, border="inside")
    else:
        qp = settings.qp if qp is None else qp
        config, settings = _at_qp(config, settings, qp, keep_lambda)
        if codec == "hevc":
            encoder = hevc.Encoder(qp=qp, **shared)
        else:
            shared |= {"slices": 1 if slices is None else slices, "intra_refresh": intra_refresh}
            encoder = h264.Encoder(
                qp=qp, range_y=config.reach[1], lambda_=settings.lambda_, **shared
            )
            config = replace(config, controls=config.controls or encoder.steers)
    if config.prediction and (reason := _other_pixels(config, encoder)):
        notify(f"the encoder predicts the luma itself: {reason}")
    elif config.prediction:
        encoder = replace(encoder, core_predicts=True)
    if config.tiling.serial_walk or encoder.core_predicts:  # these get uncropped pictures
        config = replace(config, max_size=config.tiling.covered(config.max_size))
    with whole(path) as draft:
        with (
            bare_stream(draft, kind, encoder.frame_rate, rotation) as file,
            Estimator(config, settings, engine) as core,
        ):
            written = encoder.write(pictures, partial(_match, core, encoder.grain), file, notify)
            coded = _figures(written)
        return replace(coded, bytes=draft.stat().st_size)


def _check_options(
    codec: Codec, qp: int | None, rates: Iterable[int | None], layout: Iterable[int | None]
) -> None:
    """Refuse the options of other codecs."""
    if codec != "mpeg2" and any(option is not None for option in rates):
        raise InputError(
            f"{NAMES[codec]} is coded at a fixed qp: qscale and bitrate are for MPEG-2"
        )
    if codec == "mpeg2" and qp is not None:
        raise InputError("qp is for H.264 and HEVC: name the stream .264, or give MPEG-2 a qscale")
    if codec != "h264" and any(option is not None for option in layout):
        raise InputError("slices and an intra refresh are for H.264: name the stream .264")


def _at_qp(
    config: Config, settings: Settings, qp: int, keep_lambda: bool | None
) -> tuple[Config, Settings]:
    """A core as it serves a stream at this QP."""
    check_whole("qp", qp, 0, MAX_QP)
    config = replace(config, rate_cost=True)
    if keep_lambda is None:
        keep_lambda = Design.of(config, settings).keeps_lambda
    if not keep_lambda:
        settings = replace(settings, lambda_=min(lambda_for(qp), MAX_LAMBDA))
    return config, replace(settings, qp=qp) if config.coded_cost else settings


def _other_pixels(config: Config, encoder: BaseEncoder) -> str | None:
    """Why a core's prediction is not the one that a decoder makes."""
    if encoder.reference == "source":
        return "the core searches the source, which a decoder does not have"
    if config.smooth:
        return "the core's pixels follow the vectors before smoothing"
    if config.fraction and standard_of(config) is not encoder.standard:
        return f"the core's {config.subpel} pixels are {standard_of(config).name}'s"
    return None


def _match(
    core: Estimator, grain: int, current: Frame, before: Frame, controls: Controls | None = None
) -> Matched:
    """A stream needs vectors for its uncropped picture, and the serial walk stops at the edge."""
    if core.config.tiling.serial_walk:
        margins = [(0, -side % grain) for side in current.shape]
        current, before = (np.pad(frame, margins, "edge") for frame in (current, before))
    field = core.pair(current, before, controls=controls)
    return Matched(field.rows, field.prediction)


def _psnr(source: Frame, shown: Frame) -> float:
    """Over the source's own pixels: H.264 and HEVC show one more along an odd side."""
    return psnr(source, shown[: source.shape[0], : source.shape[1]])


def _figures(pictures: Iterable[CodedPicture]) -> Coded:
    size, stuffing, seconds = 0, 0, Fraction()
    psnrs, intra = [], []
    for picture in pictures:
        size += len(picture.data)
        stuffing += picture.stuffing
        seconds += picture.seconds
        psnrs.append(_psnr(picture.source[0], picture.reconstruction[0]))
        if picture.predicted:
            intra.append(picture.intra)
    bitrate = float(8 * size / seconds)
    return Coded(len(psnrs), size, bitrate, fmean(psnrs), fmean(intra or [0]), stuffing)


def curve(
    read: Callable[[], Iterable[Planes]],
    config: Config = Config(),
    settings: Settings = Settings(),
    engine: EngineName = "model",
    *,
    codec: Codec = "mpeg2",
    **options: Any,
) -> Curve:
    """Encode a clip at each of `QSCALES` or `QPS`, and let FFmpeg judge the streams.

    `read` gives the clip's pictures anew for each pass, so that none need be kept. `options` are
    those of `encode`.
    """
    name, option, quantisers = _CURVES[codec]
    bitrates, psnrs = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        for quantiser in quantisers:
            options[option] = quantiser
            coded = encode(read(), path, config, settings, engine, **options)
            bitrates.append(coded.bitrate)
            with open_clip(path) as decoded:
                pairs = zip(read(), decoded, strict=True)
                psnrs.append(fmean(_psnr(source[0], shown) for source, shown in pairs))
    return Curve(tuple(bitrates), tuple(psnrs))
