"""The clips of the bits yardstick, and what x264 makes of them. Both are kept in the cache."""

import pickle
from collections.abc import Callable
from fractions import Fraction
from functools import cache as remembered
from statistics import fmean
from typing import NamedTuple, TypeVar

import av
import numpy as np

from benchmarks.clips import clip_path
from mvcore import open_clip
from mvcore.codecs.planes import Planes
from mvcore.studies.coding import QPS
from mvcore_model.fast.prediction import psnr
from mvcore_model.host import cache
from mvcore_model.spec.results import Frame
from mvcore_model.tiling import BLOCK

FRAMES = 8
FRAME_RATE = 25
GREY = 128
FIRST_FRAMES = {"dog": 63}  # the other clips start at 0

# x264, cut down to the tools that our encoder has.
TOOLS = (
    "ipratio=1:bframes=0:ref=1:cabac=0:8x8dct=0:trellis=0:psy=0:weightp=0:scenecut=0:"
    "no-deblock=1:partitions=p8x8"
)
DEFAULT_SEARCH = "me=hex:subme=7:merange=16"

Size = tuple[int, int]
Kept = TypeVar("Kept")


class Footage(NamedTuple):
    """A clip's first frames, in whole macroblocks. A `crop` keeps at most so much of the middle."""

    name: str
    crop: Size | None = None

    def key(self) -> tuple[object, ...]:
        file = clip_path(self.name).stat()
        return (*self, file.st_size, file.st_mtime_ns, FIRST_FRAMES.get(self.name, 0), FRAMES)

    def frames(self) -> list[Frame]:
        return _kept(self._read, self.key())

    def _read(self) -> list[Frame]:
        start = FIRST_FRAMES.get(self.name, 0)
        with open_clip(clip_path(self.name), start=start, frames=FRAMES) as clip:
            across, down = map(_span, clip.size, self.crop or clip.size)
            return [frame[down, across].copy() for frame in clip]


class Point(NamedTuple):
    """One stream: its first picture as decoded, and the bit rate and luma PSNR of the others."""

    first: Frame
    bitrate: float
    psnr: float


def _span(side: int, most: int) -> slice:
    blocks, kept = side // BLOCK, min(side, most) // BLOCK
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


def _x264_point(frames: list[Frame], qp: int, search: str) -> Point:
    height, width = frames[0].shape
    encoder, decoder = av.CodecContext.create("libx264", "w"), av.CodecContext.create("h264", "r")
    encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
    encoder.time_base, encoder.thread_count = Fraction(1, FRAME_RATE), 1
    encoder.options = {"x264-params": f"qp={qp}:{TOOLS}:{search}"}
    stacked = (
        np.concatenate(with_grey_chroma(luma), axis=None).reshape(-1, width) for luma in frames
    )
    pictures = [av.VideoFrame.from_ndarray(planes, "yuv420p") for planes in stacked]
    packets = [packet for picture in (*pictures, None) for packet in encoder.encode(picture)]
    shown = [picture for packet in (*packets, None) for picture in decoder.decode(packet)]
    decoded = [np.array(picture.to_ndarray()[:height], np.uint8) for picture in shown]
    return point_of(frames, decoded, [packet.size for packet in packets])


@remembered
def x264_points(footage: Footage, search: str = DEFAULT_SEARCH) -> list[Point]:
    def make() -> list[tuple[Frame, float, float]]:
        return [(*_x264_point(footage.frames(), qp, search),) for qp in QPS]

    return [Point(*each) for each in _kept(make, footage.key(), QPS, TOOLS, search)]
