"""Whatever FFmpeg decodes, through PyAV: containers, bare streams, and folders of images."""

import ctypes
import itertools
import tempfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.plane import VideoPlane

from mvcore.video import stamps, tiff
from mvcore.video.folder import frames_in
from mvcore.video.layout import Stored, layout_of
from mvcore.video.packets import NOT_VIDEO, Demuxed, ahead, decode, demux, stamps_of
from mvcore.video.source import (
    FROM_RGB,
    INTERLACED,
    UNTAGGED,
    ColorRange,
    Colour,
    Notify,
    Source,
    check_size,
)
from mvcore.video.stream import Stream
from mvcore_model.config import MAX_SIDE
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame

# FFmpeg can render a text file as video.
_TEXT = {"ansi", "bintext", "idf", "xbin"}
# A playlist may not reach beyond local files, and a header may not claim gigabytes.
_OPTIONS = {"protocol_whitelist": "file", "max_pixels": str((MAX_SIDE + 64) ** 2)}
_RANGES: dict[int, ColorRange] = {1: "limited", 2: "full"}
_RGB_MATRIX = 0
_UNSTATED = (0, 2, 3)  # two are reserved


def read_file(path: Path, stack: ExitStack, notify: Notify) -> Source:
    if tiff.is_stack(path):
        return Source(tiff.pages(path), color_range="full", colour=FROM_RGB)

    def measure() -> Fraction | None:
        with _open(path) as again:
            video = _video(again)
            return stamps.other_rate(video, stamps_of(demux(video)))

    video = _video(stack.enter_context(_open(path)))
    return replace(_source(video, demux(video), notify), measure=measure)


def read_pipe(stream: Stream, stack: ExitStack, notify: Notify) -> Source:
    if not (stream.is_mp4 or stream.is_tiff):
        pipe = _Pipe(stream)
        stack.callback(pipe.check)
        video = _video(stack.enter_context(_open(pipe)))
        first, times = ahead(packets := demux(video))
        mean = stamps.other_rate(video, times)
        source = _source(video, itertools.chain(first, packets), notify)
        return replace(source, frames=pipe.watch(source.frames), count=None, measure=lambda: mean)
    # These may keep their index at the end, so they need a file to seek in.
    path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "clip")
    with path.open("wb") as copy:
        copy.writelines(iter(lambda: stream.read(1 << 20), b""))
    return read_file(path, stack, notify)


def read_folder(folder: Path, notify: Notify) -> Source:
    paths = frames_in(folder, notify)

    def frames() -> Iterator[Stored]:
        for path in paths:
            if tiff.is_stack(path):
                yield from tiff.pages(path)
            else:
                yield stored_of(_image(path), notify)

    if tiff.is_stack(paths[0]):
        return Source(frames(), color_range="full", colour=FROM_RGB)
    first = _image(paths[0])
    color_range, colour = _range_of(first) or "full", _colour_of(first)
    return Source(frames(), len(paths), color_range=color_range, colour=colour)


def _image(path: Path) -> av.VideoFrame:
    try:
        with path.open("rb") as file, av.open(file, "r", options=_OPTIONS) as image:
            return next(image.decode(video=0))
    except (av.FFmpegError, StopIteration, IndexError) as error:
        raise InputError(f"{path.name} is not an image that FFmpeg can read") from error


def stored_of(frame: av.VideoFrame, notify: Notify) -> Stored:
    """The samples as stored: asking FFmpeg for grey would change their range."""
    size = frame.width, frame.height
    check_size(*size)
    if frame.rotation:
        notify(f"it is shown rotated by {frame.rotation}°; vectors follow the axes as coded")
    if frame.interlaced_frame:
        notify(INTERLACED)
    if layout_of(frame.format.name) is None:
        choices = ("rgb24", "rgb48le") if _is_rgb(frame) else ("yuv444p", "yuv444p16le")
        frame = frame.reformat(format=choices[frame.format.components[0].bits > 8])
    layout = layout_of(frame.format.name)
    assert layout is not None
    shapes = zip(frame.planes, layout.shapes(size), strict=True)
    return Stored(layout, size, [_copy(plane, *shape) for plane, shape in shapes])


def _is_rgb(frame: av.VideoFrame) -> bool:
    """Whether a frame is read as RGB, as one with a palette, or grey with alpha, is too."""
    odd = len(frame.format.components) < 3 and layout_of(frame.format.name) is None
    return frame.format.is_rgb or odd


def _range_of(frame: av.VideoFrame) -> ColorRange | None:
    full = _is_rgb(frame) or frame.format.name.startswith("yuvj")
    return "full" if full else _RANGES.get(frame.color_range)


def _colour_of(frame: av.VideoFrame) -> Colour:
    stated = frame.color_primaries, frame.color_trc, frame.colorspace
    if _is_rgb(frame) or frame.colorspace == _RGB_MATRIX:  # as a grey PNG has
        usual, stated = FROM_RGB, (*stated[:2], FROM_RGB.matrix)
    else:
        usual = UNTAGGED
    pairs = zip(stated, usual, strict=True)
    return Colour(*(other if code in _UNSTATED else int(code) for code, other in pairs))


def _copy(plane: VideoPlane, rows: int, length: int) -> Frame:
    # With a negative line size the first row is the last in memory, which the buffer of a PyAV
    # plane does not allow for.
    step = plane.line_size
    first = max(0, -step) * (rows - 1)
    memory = (ctypes.c_uint8 * (abs(step) * (rows - 1) + length)).from_address(
        plane.buffer_ptr - first
    )
    return np.ndarray((rows, length), np.uint8, memoryview(memory), first, (step, 1)).copy()


class _Pipe:
    """Carries Ctrl-C past FFmpeg, which calls `read` from C and would drop the exception."""

    def __init__(self, stream: Stream) -> None:
        self._interrupt: BaseException | None = None
        # A function would meet a waiting signal before its `try`. A generator resumes inside it.
        reads = self._reads(stream)
        next(reads)
        self.read = reads.send

    def _reads(self, stream: Stream) -> Generator[bytes, int, None]:
        data = b""
        try:
            while True:
                data = stream.read((yield data))
        except KeyboardInterrupt as interrupt:
            self._interrupt = interrupt
        while True:
            yield b""

    def check(self) -> None:
        if self._interrupt:
            raise self._interrupt

    def watch(self, frames: Iterator[Stored]) -> Iterator[Stored]:
        for frame in frames:
            self.check()
            yield frame


def _open(file: Path | _Pipe) -> InputContainer:
    # The prefix keeps a name such as `take:1.mp4` from being read as a protocol.
    target = f"file:{file}" if isinstance(file, Path) else file
    try:
        return av.open(target, "r", options=_OPTIONS, metadata_errors="replace")
    except av.FFmpegError as error:
        if isinstance(file, Path) and _begins_as_mp4(file):
            raise InputError("it is an MP4 file that is cut short or damaged") from error
        raise InputError(NOT_VIDEO) from error


def _begins_as_mp4(path: Path) -> bool:
    with path.open("rb") as file:
        return Stream(file).is_mp4


def _video(container: InputContainer) -> av.VideoStream:
    cover = av.stream.Disposition.attached_pic
    videos = [stream for stream in container.streams.video if not stream.disposition & cover]
    if not videos:
        raise InputError("it has audio but no video" if container.streams.audio else NOT_VIDEO)
    video = videos[0]
    if video.codec_context is None or video.codec_context.name in _TEXT:
        raise InputError(NOT_VIDEO)
    if video.width or video.height:
        check_size(video.width, video.height)
    return video


def _source(video: av.VideoStream, packets: Iterator[Demuxed], notify: Notify) -> Source:
    decoded = decode(packets, notify)
    if (first := next(decoded, None)) is None:
        return Source(iter(()))
    return Source(
        (stored_of(frame, notify) for frame in itertools.chain([first], decoded)),
        count=video.frames or None,
        rate=stamps.stated_rate(video),
        color_range=_range_of(first),
        aspect=video.sample_aspect_ratio or Fraction(1),
        colour=_colour_of(first),
        rotation=first.rotation,
    )
