"""A coded stream's packets, their time stamps, and the frames that they decode to."""

from collections.abc import Iterable, Iterator
from typing import Any, cast

import av
from av.container import InputContainer

from mvcore.video.source import Notify
from mvcore_model.errors import InputError

NOT_VIDEO = "it is not video that FFmpeg can read (raw samples need --size WxH)"

# A pipe's rate is measured on its first packets, less those whose order is not yet settled.
_PACKETS_AHEAD, _BYTES_AHEAD, _REORDERED = 80, 1 << 25, 16

# A packet, or why there are no more.
Demuxed = av.Packet | av.FFmpegError


def demux(video: av.VideoStream) -> Iterator[Demuxed]:
    try:
        yield from cast(InputContainer, video.container).demux(video)
    except av.FFmpegError as error:
        yield error


def stamps_of(packets: Iterable[Demuxed]) -> list[int | None]:
    return [packet.pts for packet in packets if isinstance(packet, av.Packet) and packet.size]


def ahead(packets: Iterator[Demuxed]) -> tuple[list[Demuxed], list[int | None]]:
    """A pipe's first packets, and those of their time stamps that have no gap between them."""
    taken, size = [], 0
    for packet in packets:
        taken.append(packet)
        size += getattr(packet, "size", 0)
        if len(taken) == _PACKETS_AHEAD or size > _BYTES_AHEAD:
            return taken, sorted(stamps_of(taken), key=lambda stamp: stamp or 0)[:-_REORDERED]
    return taken, stamps_of(taken)


def decode(packets: Iterator[Demuxed], notify: Notify) -> Iterator[av.VideoFrame]:
    """Damage at the very end is a file cut short; anywhere else it would shift frame numbers."""
    number, broken, suspect = 0, False, None
    for frame in _attempts(packets):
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
            raise InputError(NOT_VIDEO)
        notify(f"frame {number} is cut short and is left out")


def _attempts(packets: Iterator[Demuxed]) -> Iterator[Any]:
    """The frames, and None for a packet that does not decode."""
    failed, given = False, 0
    for packet in packets:
        if isinstance(packet, av.FFmpegError):
            raise InputError(f"it cannot be read after {given} frames: {packet.strerror}")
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
