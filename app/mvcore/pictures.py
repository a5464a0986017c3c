"""Results to look at: vectors drawn on the video, the predicted frames, and dense flow."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
from PIL import Image, ImageDraw

from mvcore.running import Pair, Sink
from mvcore.video import Clip
from mvcore_model.errors import InputError
from mvcore_model.host.files import make_folder, whole
from mvcore_model.spec.config import Config

# For each suffix, the first codec that this build of FFmpeg has is taken.
_H264 = ("libx264", "mpeg4")
_CODECS = {".mp4": _H264, ".mkv": _H264, ".mov": _H264, ".avi": _H264, ".y4m": ("rawvideo",)}
_OPTIONS = {"libx264": {"crf": "18", "preset": "veryfast"}, "mpeg4": {"qmax": "3"}}
_INTER, _INTRA = (255, 220, 0), (255, 70, 70)


@contextmanager
def overlay(path: Path, clip: Clip) -> Iterator[Sink]:
    """A video of the predicted frames' luma, with a line from each block to its match."""
    if path.suffix.lower() not in _CODECS:
        raise InputError(f"{path}: an overlay's name must end in {', '.join(_CODECS)}")
    codec = next(name for name in _CODECS[path.suffix.lower()] if name in av.codecs_available)
    with whole(path) as partial, av.open(f"file:{partial}", "w") as container:
        rate = clip.rate.limit_denominator(1001)
        stream = container.add_stream(codec, rate, _OPTIONS.get(codec))
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height = (side + side % 2 for side in clip.size)
        stream.pix_fmt = "yuv420p"
        yield lambda pair: container.mux(stream.encode(av.VideoFrame.from_image(_draw(pair))))
        container.mux(stream.encode())


def _draw(pair: Pair) -> Image.Image:
    even = np.pad(pair.current, [(0, side % 2) for side in pair.current.shape], "edge")
    image = Image.fromarray(even).convert("RGB")
    pen = ImageDraw.Draw(image)
    for x, y, w, h, mvx, mvy, intra in pair.field.rows[[*"xywh", "mvx", "mvy", "intra"]].tolist():
        x, y, colour = x + w // 2, y + h // 2, _INTRA if intra else _INTER
        pen.line((x, y, round(x + mvx), round(y + mvy)), colour)
        pen.rectangle((x - 1, y - 1, x, y), colour)
    return image


@contextmanager
def predicted(path: Path, config: Config, clip: Clip) -> Iterator[Sink]:
    """The predicted luma, as grey Y4M."""
    from mvcore_model.fast.prediction import predict

    with whole(path) as partial, partial.open("wb") as file:
        (width, height), rate = clip.size, clip.rate
        tags = f"W{width} H{height} F{rate.numerator}:{rate.denominator} Ip Cmono"
        file.write(f"YUV4MPEG2 {tags}\n".encode())

        def write(pair: Pair) -> None:
            file.write(b"FRAME\n" + predict(config, pair.reference, pair.field.rows).tobytes())

        yield write


def flow(folder: Path) -> Sink:
    """A Middlebury `.flo` file for each frame, named by its number."""
    make_folder(folder)

    def write(pair: Pair) -> None:
        field = pair.field
        with whole(folder / f"{field.frame:06}.flo") as partial:
            header = struct.pack("<4sii", b"PIEH", *field.size)
            partial.write_bytes(header + field.flow.astype("<f4").tobytes())

    return write
