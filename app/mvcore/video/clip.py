"""Opens any video, and hands out the frames that were asked for, one at a time."""

import itertools
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np

from mvcore.video import depth, names, raw, scene, y4m
from mvcore.video.folder import IMAGES
from mvcore.video.layout import Layout, grey, known_layout
from mvcore.video.lighting import faded, flashed
from mvcore.video.playback import Playback
from mvcore.video.source import (
    DEFAULT_RATE,
    ColorRange,
    Notify,
    Picture,
    Planes,
    Size,
    Source,
    parse_rate,
)
from mvcore.video.stream import Stream
from mvcore_model.config import check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec.frames import luma as checked_luma
from mvcore_model.spec.results import Frame
from mvcore_model.values import make_plain, plain

STDIN = "-"

# Suffixes of files that are not raw, even if a size or a format is given.
_CODED = {".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".mpeg", ".ts"}
_CODED |= {".m2v", ".mpv", ".264", ".h264", ".avc", ".265", ".h265", ".hevc", *IMAGES}
_MOST_FRAMES = 10**9


@dataclass(frozen=True)
class _Cut:
    """Which frames are taken, and what is done to them."""

    start: int
    frames: int | None
    fade: int | None
    flash: int | None

    def __post_init__(self) -> None:
        make_plain(self)
        for name, lowest in (("start", 0), ("frames", 1), ("fade", 1), ("flash", self.start)):
            if (value := getattr(self, name)) is not None:
                check_whole(name, value, lowest, _MOST_FRAMES)

    def apply(self, frames: Iterator[Planes]) -> Iterator[Planes]:
        stop = None if self.frames is None else self.start + self.frames
        number, first = -1, None
        for number, planes in enumerate(itertools.islice(frames, stop)):
            if number < self.start:
                continue
            size = "{1}x{0}".format(*planes[0].shape)
            if size != (first := first or size):
                raise InputError(f"the size changes at frame {number}, from {first} to {size}")
            if self.fade:
                planes = faded(planes, number - self.start, self.fade)
            yield flashed(planes) if number == self.flash else planes
        if number < 0:
            raise InputError("it has no frames")
        for name, wanted in (("start", self.start), ("flash", self.flash or 0)):
            if number < wanted:
                raise InputError(f"--{name} {wanted} lies past the last frame read, {number}")


class Clip(AbstractContextManager["Clip"]):
    """One pass over a video. Iterating gives the luma of each frame, as stored.

    `size` is (width, height), `start` the first frame's number in the file, and `count` the frames
    expected, where that is known. `aspect` is a pixel's width over its height, `color_range` is
    None where the video does not state it, and `colour` has its primaries, transfer and matrix.
    `rotation` is the angle by which a player turns it.
    """

    origin: str | Path | None = None  # what `open_clip` was given

    def __init__(
        self,
        name: str,
        source: Source,
        cut: _Cut,
        stack: ExitStack,
        notify: Notify,
        given: Layout | None = None,
    ) -> None:
        self._frames = cut.apply(depth.reduced(source.frames, given, notify))
        self._ahead = list(itertools.islice(self._frames, 2))
        self._playback = Playback(source, len(self._ahead[0]) == 1, notify)
        self._stack = stack.pop_all()
        self.aspect, self.colour = source.aspect, source.colour
        self.color_range, self.rotation = source.color_range, source.rotation
        height, width = self._ahead[0][0].shape
        self.name, self.size, self.start = name, (width, height), cut.start
        limits = (cut.frames, source.count and source.count - cut.start)
        known = min((limit for limit in limits if limit and limit > 1), default=None)
        self.count = known if len(self._ahead) > 1 else 1

    @property
    def rate(self) -> Fraction:
        """Frames a second."""
        with _naming(self.name):
            return self._playback.rate

    def __iter__(self) -> Iterator[Frame]:
        return (checked_luma(planes[0]) for planes in self._planes())

    def pictures(self) -> Iterator[Picture]:
        """The frames in colour, instead of their luma."""
        for luma, *chroma in self._planes():
            shape = -(-luma.shape[0] // 2), -(-luma.shape[1] // 2)
            cb, cr = chroma or np.full((2, *shape), 128, np.uint8)
            yield Picture(checked_luma(luma), _resample(cb, shape), _resample(cr, shape))

    def limited_pictures(self) -> Iterator[Picture]:
        """The same in limited range, as the encoders take them."""
        return map(self._playback.limited, self.pictures())

    def close(self) -> None:
        self._ahead, self._frames = [], iter(())
        self._stack.close()

    def __exit__(self, *_: object) -> None:
        self.close()

    def _planes(self) -> Iterator[Planes]:
        while self._ahead:
            yield self._ahead.pop(0)
        with _naming(self.name):
            while planes := next(self._frames, None):
                yield planes
        self.close()


def open_clip(
    source: str | Path | None = None,
    *,
    start: int = 0,
    frames: int | None = None,
    size: Size | None = None,
    pix_fmt: str | None = None,
    fade: int | None = None,
    flash: int | None = None,
    frame_rate: Fraction | float | str | None = None,
    color_range: ColorRange | None = None,
    speed: int = 1,
    notify: Notify | None = None,
) -> Clip:
    """Open a file, a folder of images, standard input (`-`), or with None the generated scene.

    `size` and `pix_fmt` describe raw video, and `pix_fmt` the depth of samples that are saved in
    16 bits. `fade` is the length of a fade to black from the first frame read, and `flash` the
    number of a frame to brighten. `frame_rate` and `color_range` go over what the video says.
    `speed` multiplies the scene's motion. `notify` gets each note once; without it they are Python
    warnings.
    """
    if source == "":
        raise InputError("the clip's name is empty")
    name = "the generated scene" if source is None else str(source)
    name = "standard input" if name == STDIN else name
    note = cache(lambda text: (notify or warnings.warn)(f"{name}: {text}"))
    if source is not None and speed != 1:
        raise InputError("speed is for the generated scene; for a clip, take a larger distance")
    if source is None and frames is None:
        frames = scene.FRAMES
    cut = _Cut(start, frames, fade, flash)
    size, rate = _size(size), None if frame_rate is None else parse_rate(frame_rate)
    if color_range not in (None, *get_args(ColorRange)):
        raise InputError(f"the colour range must be limited or full, not {color_range!r}")
    with _naming(name), ExitStack() as stack:
        if source is None:
            video = scene.generate(size or scene.SIZE, plain(speed))
        else:
            video = _read(source, size, pix_fmt, stack, note)
        video = _overridden(video, rate, color_range)
        clip = Clip(name, video, cut, stack, note, known_layout(pix_fmt) if pix_fmt else None)
        clip.origin = source
        if size and size != clip.size:
            clip.close()
            raise InputError("its frames are {}x{}, not {}x{}".format(*clip.size, *size))
    return clip


def clip_of(frames: Iterable[Frame]) -> Clip:
    """Frames of luma that the caller has, as a grey clip."""
    planes = (grey(checked_luma(frame).copy()) for frame in frames)
    with _naming(name := "the frames"):
        cut = _Cut(0, None, None, None)
        return Clip(name, Source(planes, rate=DEFAULT_RATE), cut, ExitStack(), warnings.warn)


def _size(given: Size | None) -> Size | None:
    match plain(given):
        case None:
            return None
        case (int(width), int(height)):
            return width, height
    raise InputError(f"size must be a width and a height, not {given!r}")


def _overridden(source: Source, rate: Fraction | None, color_range: ColorRange | None) -> Source:
    if rate:
        guesses = {name: text for name, text in source.guesses.items() if name != "--frame-rate"}
        source = replace(source, rate=rate, measure=lambda: None, guesses=guesses)
    return replace(source, color_range=color_range or source.color_range)


def _read(
    source: str | Path,
    size: Size | None,
    pix_fmt: str | None,
    stack: ExitStack,
    notify: Notify,
) -> Source:
    path, piped = Path(source), str(source) == STDIN
    if piped and sys.stdin.isatty():
        raise InputError("it is a terminal; pipe a video into it")
    stream = None
    if piped or not path.is_dir():
        stream = Stream(sys.stdin.buffer if piped else stack.enter_context(path.open("rb")))
        if not stream.head:
            raise InputError("it is empty")
        if stream.head.startswith(y4m.MAGIC):
            return y4m.read(stream, notify)
        if names.has_raw_suffix(path.name) or ((size or pix_fmt) and not _is_coded(path, stream)):
            return raw.read(stream, path.name, size, pix_fmt, notify)

    from mvcore.video import coded  # FFmpeg takes a while to load

    if stream is None:
        return coded.read_folder(path, notify)
    if piped or stream.length is None:
        return coded.read_pipe(stream, stack, notify)
    return coded.read_file(path, stack, notify)


def _is_coded(path: Path, stream: Stream) -> bool:
    signed = stream.is_mp4 or stream.head.startswith((b"\x1aE\xdf\xa3", b"RIFF"))
    return signed or path.suffix.lower() in _CODED


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror}") from error


def _resample(plane: Frame, shape: tuple[int, int]) -> Frame:
    """Bring chroma to 4:2:0: average pairs where it is finer, and repeat where it is coarser."""
    for axis, wanted in enumerate(shape):
        have = plane.shape[axis]
        if have > wanted:
            even = 2 * np.arange(wanted)
            pair = plane.take(even, axis), plane.take(even + 1, axis, mode="clip")
            plane = ((pair[0].astype(np.uint16) + pair[1] + 1) >> 1).astype(np.uint8)
        elif have < wanted:
            plane = plane.take(np.arange(wanted) // 2, axis)
    return np.require(plane, requirements=("C", "W"))
