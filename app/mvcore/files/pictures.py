"""Results to look at: vectors drawn on the video, and the predicted frames."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from PIL import Image, ImageDraw

from mvcore.runs.field import Pair, Sink
from mvcore.video import Clip
from mvcore.video.source import MAX_RATE, MIN_RATE, Size
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.host.files import whole
from mvcore_model.spec.results import Frame

_CONTAINERS = (".mp4", ".mkv", ".mov", ".avi")
# The first that this build of FFmpeg has is taken.
_CODECS = {"libx264": {"crf": "18", "preset": "veryfast"}, "mpeg4": {"qmax": "3"}}
_INTER, _INTRA = (255, 220, 0), (255, 70, 70)


@contextmanager
def overlay(path: Path, clip: Clip) -> Iterator[Sink]:
    """A video of the predicted frames' luma, with a line from each block to its match."""
    width, height = (side + side % 2 for side in clip.size)
    if path.suffix.lower() == ".y4m":
        with _y4m(path, (width, height), clip, "C420jpeg") as write:
            yield lambda pair: write(_draw(pair).to_ndarray(format="yuv420p"))
    elif path.suffix.lower() in _CONTAINERS:
        with _coded(path, (width, height), clip) as encode:
            yield lambda pair: encode(_draw(pair))
    else:
        raise InputError(f"{path}: an overlay's name must end in {', '.join(_CONTAINERS)} or .y4m")


@contextmanager
def _coded(path: Path, size: Size, clip: Clip) -> Iterator[Callable[[av.VideoFrame], None]]:
    codec = next(name for name in _CODECS if name in av.codecs_available)
    with whole(path) as partial, av.open(f"file:{partial}", "w") as container:
        stream = container.add_stream(codec, _simple(clip.rate), _CODECS[codec])
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height = size
        stream.pix_fmt = "yuv420p"
        stream.codec_context.sample_aspect_ratio = _simple(clip.aspect)
        if clip.rotation:
            stream.set_display_rotation(clip.rotation)
        try:
            container.start_encoding()
        except av.FFmpegError as error:
            what = "{}x{} at {:.5g} frames a second".format(*size, float(clip.rate))
            raise InputError(f"{path}: {codec} cannot hold {what}: try .y4m") from error
        yield lambda frame: container.mux(stream.encode(frame))
        container.mux(stream.encode())


@contextmanager
def _y4m(path: Path, size: Size, clip: Clip, colour: str) -> Iterator[Callable[[np.ndarray], Any]]:
    with whole(path) as partial, partial.open("wb") as file:
        rate, aspect = ("{}:{}".format(*r.as_integer_ratio()) for r in (clip.rate, clip.aspect))
        file.write(f"YUV4MPEG2 W{size[0]} H{size[1]} F{rate} Ip A{aspect} {colour}\n".encode())
        yield lambda samples: file.write(b"FRAME\n" + samples.tobytes())


def _simple(ratio: Fraction) -> Fraction:
    """A ratio with terms that every container can hold."""
    return min(max(ratio.limit_denominator(1001), MIN_RATE), MAX_RATE)


def _draw(pair: Pair) -> av.VideoFrame:
    even = np.pad(pair.current, [(0, side % 2) for side in pair.current.shape], "edge")
    image = Image.fromarray(even).convert("RGB")
    pen = ImageDraw.Draw(image)
    for x, y, w, h, mvx, mvy, intra in pair.field.rows[[*"xywh", "mvx", "mvy", "intra"]].tolist():
        x, y, colour = x + w // 2, y + h // 2, _INTRA if intra else _INTER
        pen.line((x, y, round(x + mvx), round(y + mvy)), colour)
        pen.rectangle((x - 1, y - 1, x, y), colour)
    return av.VideoFrame.from_image(image)


@contextmanager
def predicted(path: Path, config: Config, clip: Clip) -> Iterator[Sink]:
    """The predicted luma, as grey Y4M. A core that puts it out gives its own."""
    from mvcore_model.fast.prediction import predict

    def luma(pair: Pair) -> Frame:
        own = pair.field.prediction
        return predict(config, pair.reference, pair.field.rows) if own is None else own

    stated = f" XCOLORRANGE={clip.color_range.upper()}" if clip.color_range else ""
    with _y4m(path, clip.size, clip, f"Cmono{stated}") as write:
        yield lambda pair: write(luma(pair))
