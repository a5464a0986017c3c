"""The clips of the bits yardsticks, and what x264 and x265 make of them. All is cached."""

import pickle
from collections.abc import Callable
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple, TypeVar, cast

import av
import numpy as np

from benchmarks.clips import clip_path
from mvcore import open_clip
from mvcore.codecs.planes import GREY, Planes
from mvcore.studies.coding import QPS
from mvcore_model.fast.prediction import psnr
from mvcore_model.host import cache
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

FRAMES = 8
FRAME_RATE = 25
FIRST_FRAMES = {"dog": 63}  # the other clips start at 0

Size = tuple[int, int]
Kept = TypeVar("Kept")


class Footage(NamedTuple):
    """A clip's first frames, in whole macroblocks. A `crop` keeps at most so much: from a top left
    `corner`, or else of the middle."""

    name: str
    crop: Size | None = None
    corner: tuple[int, int] | None = None

    def key(self) -> tuple[object, ...]:
        file = clip_path(self.name).stat()
        return (*self, file.st_size, file.st_mtime_ns, FIRST_FRAMES.get(self.name, 0), FRAMES)

    def frames(self) -> list[Frame]:
        return _kept(self._read, self.key())

    def _read(self) -> list[Frame]:
        start = FIRST_FRAMES.get(self.name, 0)
        with open_clip(clip_path(self.name), start=start, frames=FRAMES) as clip:
            across, down = map(
                _span, clip.size, self.crop or clip.size, self.corner or (None, None)
            )
            return [frame[down, across].copy() for frame in clip]


class Point(NamedTuple):
    """One stream: its first picture as decoded, and the bit rate and luma PSNR of the others."""

    first: Frame
    bitrate: float
    psnr: float


def _span(side: int, most: int, start: int | None) -> slice:
    blocks, kept = side // BLOCK, min(side, most) // BLOCK
    if start is None:
        start = (blocks - kept) // 2 * BLOCK
    return slice(start, start + kept * BLOCK)


def _kept(make: Callable[[], Kept], *inputs: object) -> Kept:
    folder = cache.entry("bits", av.__version__, *inputs)
    cache.once(folder, lambda _: (folder / "pickle").write_bytes(pickle.dumps(make())))
    return pickle.loads((folder / "pickle").read_bytes())


def with_grey_chroma(luma: Frame) -> Planes:
    chroma = np.full((luma.shape[0] // 2, luma.shape[1] // 2), GREY, np.uint8)
    return luma, chroma, chroma


def point_of(frames: list[Frame], decoded: list[Frame], sizes: list[int]) -> Point:
    quality = fmean(psnr(*pair) for pair in zip(frames[1:], decoded[1:], strict=True))
    return Point(decoded[0], 8 * FRAME_RATE * fmean(sizes[1:]), quality)


class Anchor(NamedTuple):
    """An encoder in PyAV, at its preset `medium` but for `params`."""

    name: str
    decoder: str
    params: str

    def changed(self, params: str) -> "Anchor":
        return self._replace(params=f"{self.params}:{params}")

    def points(self, footage: Footage) -> list[Point]:
        def make() -> list[tuple[Frame, float, float]]:
            return [(*self._point(footage.frames(), qp),) for qp in QPS]

        return [Point(*each) for each in _kept(make, footage.key(), QPS, *self)]

    def _point(self, frames: list[Frame], qp: int) -> Point:
        height, width = frames[0].shape
        encoder = cast(av.VideoCodecContext, av.CodecContext.create(f"lib{self.name}", "w"))
        decoder = cast(av.VideoCodecContext, av.CodecContext.create(self.decoder, "r"))
        encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
        encoder.time_base, encoder.thread_count = Fraction(1, FRAME_RATE), 1
        encoder.options = {"preset": "medium", f"{self.name}-params": f"qp={qp}:{self.params}"}
        stacked = (
            np.concatenate(with_grey_chroma(luma), axis=None).reshape(-1, width) for luma in frames
        )
        pictures = [av.VideoFrame.from_ndarray(planes, "yuv420p") for planes in stacked]
        packets = [packet for picture in (*pictures, None) for packet in encoder.encode(picture)]
        shown = [picture for packet in (*packets, None) for picture in decoder.decode(packet)]
        decoded = [np.array(picture.to_ndarray()[:height], np.uint8) for picture in shown]
        return point_of(frames, decoded, [packet.size for packet in packets])


# Each is cut down to the tools that our encoder has.
X264 = Anchor(
    "x264",
    "h264",
    "ipratio=1:bframes=0:ref=1:cabac=0:8x8dct=0:trellis=0:psy=0:weightp=0:scenecut=0:"
    "no-deblock=1:partitions=p8x8:me=hex:subme=7:merange=16",
)
X265 = Anchor(
    "x265",
    "hevc",
    "ipratio=1:bframes=0:ref=1:no-deblock=1:sao=0:temporal-mvp=0:signhide=0:rdoq-level=0:"
    "psy-rd=0:psy-rdoq=0:aq-mode=0:cutree=0:weightp=0:scenecut=0:wpp=0:info=0:tu-inter-depth=1:"
    "pools=none:frame-threads=1:log-level=error",
)
