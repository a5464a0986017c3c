"""Whatever FFmpeg decodes, through PyAV: containers, bare streams, and folders of images."""

import ctypes
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.plane import VideoPlane

from mvcore.video.folder import images_in
from mvcore.video.layout import layout_of
from mvcore.video.source import DEFAULT_RATE, Notify, Planes, Source, check_size
from mvcore.video.stream import Stream
from mvcore_model.errors import InputError
from mvcore_model.spec.config import MAX_SIDE
from mvcore_model.spec.results import Frame

# FFmpeg can render a text file as video.
_TEXT = {"ansi", "bintext", "idf", "xbin"}
# A playlist may not reach beyond local files, and a header may not claim gigabytes.
_OPTIONS = {"protocol_whitelist": "file", "max_pixels": str((MAX_SIDE + 64) ** 2)}
_NOT_VIDEO = "it is not video that FFmpeg can read (raw samples need --size WxH)"


def read_file(path: Path, stack: ExitStack, notify: Notify) -> Source:
    return _source(stack.enter_context(_open(path)), notify)


def read_pipe(stream: Stream, stack: ExitStack, notify: Notify) -> Source:
    if not stream.is_mp4:
        pipe = _Pipe(stream)
        stack.callback(pipe.check)
        source = _source(stack.enter_context(_open(pipe)), notify)
        return Source(pipe.watch(source.frames), source.rate)
    # MP4 may keep its index at the end, so it needs a file to seek in.
    path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "clip.mp4")
    with path.open("wb") as copy:
        copy.writelines(iter(lambda: stream.read(1 << 20), b""))
    return read_file(path, stack, notify)


def read_folder(folder: Path, notify: Notify) -> Source:
    paths = images_in(folder)
    if not paths:
        raise InputError("it is a folder with no images in it")

    def frames() -> Iterator[Planes]:
        for path in paths:
            try:
                with path.open("rb") as file, av.open(file, "r", options=_OPTIONS) as image:
                    frame = next(image.decode(video=0))
            except (av.FFmpegError, StopIteration, IndexError) as error:
                raise InputError(f"{path.name} is not an image that FFmpeg can read") from error
            yield planes_of(frame, notify)

    return Source(frames(), count=len(paths))


def planes_of(frame: av.VideoFrame, notify: Notify) -> Planes:
    """The samples as stored: asking FFmpeg for grey would change their range."""
    size = frame.width, frame.height
    check_size(*size)
    if frame.rotation:
        notify(f"it is shown rotated by {frame.rotation}°; vectors follow the axes as coded")
    if layout_of(frame.format.name) is None:
        colour = frame.format.is_rgb or len(frame.format.components) < 3
        frame = frame.reformat(format="rgb24" if colour else "yuv444p")
    layout = layout_of(frame.format.name)
    assert layout is not None
    layout.announce(notify)
    shapes = zip(frame.planes, layout.shapes(size), strict=True)
    return layout.separate([_copy(plane, *shape) for plane, shape in shapes], size)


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
        self._stream = stream
        self._interrupt: BaseException | None = None

    def read(self, count: int) -> bytes:
        try:
            return b"" if self._interrupt else self._stream.read(count)
        except KeyboardInterrupt as interrupt:
            self._interrupt = interrupt
            return b""

    def check(self) -> None:
        if self._interrupt:
            raise self._interrupt

    def watch(self, frames: Iterator[Planes]) -> Iterator[Planes]:
        for planes in frames:
            self.check()
            yield planes


def _open(file: Path | _Pipe) -> InputContainer:
    # The prefix keeps a name such as `take:1.mp4` from being read as a protocol.
    target = f"file:{file}" if isinstance(file, Path) else file
    try:
        return av.open(target, "r", options=_OPTIONS, metadata_errors="replace")
    except av.FFmpegError as error:
        if isinstance(file, Path) and _begins_as_mp4(file):
            raise InputError("it is an MP4 file that is cut short or damaged") from error
        raise InputError(_NOT_VIDEO) from error


def _begins_as_mp4(path: Path) -> bool:
    with path.open("rb") as file:
        return Stream(file).is_mp4


def _source(container: InputContainer, notify: Notify) -> Source:
    cover = av.stream.Disposition.attached_pic
    videos = [stream for stream in container.streams.video if not stream.disposition & cover]
    if not videos:
        raise InputError("it has audio but no video" if container.streams.audio else _NOT_VIDEO)
    video = videos[0]
    if video.codec_context is None or video.codec_context.name in _TEXT:
        raise InputError(_NOT_VIDEO)
    if video.width or video.height:
        check_size(video.width, video.height)
    frames = (planes_of(frame, notify) for frame in _decode(container, video, notify))
    return Source(frames, video.guessed_rate or DEFAULT_RATE, video.frames or None)


def _decode(
    container: InputContainer, video: av.VideoStream, notify: Notify
) -> Iterator[av.VideoFrame]:
    """Damage at the very end is a file cut short; anywhere else it would shift frame numbers."""
    number, broken, suspect = 0, False, None
    for frame in _attempts(container, video):
        if frame is None:
            broken = True
            continue
        if suspect:
            notify(f"frame {number} is damaged, and is used as the decoder concealed it")
            yield suspect
            number, suspect = number + 1, None
        if frame.is_corrupt:
            suspect = frame
            continue
        yield frame
        number += 1
    if broken or suspect:
        if not number:
            raise InputError(_NOT_VIDEO)
        notify(f"frame {number} is cut short and is left out")


def _attempts(container: InputContainer, video: av.VideoStream) -> Iterator[av.VideoFrame | None]:
    """The frames, and None for a packet that does not decode."""
    failed, given = False, 0
    try:
        for packet in container.demux(video):
            if failed and packet.size:
                raise InputError(f"it is damaged after {given} frames, and does not decode")
            try:
                frames = packet.decode()
            except av.FFmpegError:
                failed = True
                yield None
            else:
                given += len(frames)
                yield from frames
    except av.FFmpegError as error:
        raise InputError(f"it cannot be read after {given} frames: {error.strerror}") from error
