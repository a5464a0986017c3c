"""What a file's name asks for: a codec, and a container around its stream or none."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO, NamedTuple

import av
from av.container import InputContainer, OutputContainer

from mvcore.codecs import Codec
from mvcore_model.errors import InputError


class Kind(NamedTuple):
    codec: Codec
    container: str | None = None  # by FFmpeg's name


KINDS = {
    **dict.fromkeys((".264", ".h264", ".avc"), Kind("h264")),
    **dict.fromkeys((".mp4", ".m4v"), Kind("h264", "mp4")),
    ".mov": Kind("h264", "mov"),
    ".mkv": Kind("h264", "matroska"),
    ".ts": Kind("h264", "mpegts"),
    **dict.fromkeys((".m2v", ".mpv", ""), Kind("mpeg2")),  # a pipe or a device has no suffix
    **dict.fromkeys((".mpg", ".mpeg"), Kind("mpeg2", "vob")),
}
_DEMUXERS: dict[Codec, str] = {"mpeg2": "mpegvideo", "h264": "h264"}


def kind_of(path: Path) -> Kind:
    if kind := KINDS.get(path.suffix.lower()):
        return kind
    h264, mpeg2 = (
        " ".join(suffix for suffix in KINDS if suffix and KINDS[suffix].codec == codec)
        for codec in ("h264", "mpeg2")
    )
    raise InputError(f"{path}: the name must end in {h264} for H.264, or {mpeg2} for MPEG-2")


@contextmanager
def bare_stream(path: Path, frame_rate: Fraction, rotation: int) -> Iterator[BinaryIO]:
    """Yield a file for a stream, which then is in `path`, inside any container that it names.

    Only a container can say by what `rotation` a player turns the pictures.
    """
    codec, container = kind_of(path)
    if container is None:
        with path.open("wb") as file:
            yield file
        return
    with tempfile.TemporaryFile(dir=path.parent) as bare:
        yield bare
        bare.seek(0)
        try:
            with (
                av.open(bare, "r", _DEMUXERS[codec]) as source,
                av.open(f"file:{path}", "w", container) as target,
            ):
                _wrap(source, target, 1 / Fraction(frame_rate), rotation)
        except av.ArgumentError as error:
            rate = f"{float(frame_rate):.5g} frames a second"
            raise InputError(f"a {path.suffix} file cannot hold this stream at {rate}") from error


def _wrap(source: InputContainer, target: OutputContainer, tick: Fraction, rotation: int) -> None:
    """Pictures are shown in the order of their decoding, so their numbers are their times."""
    stream = target.add_stream_from_template(source.streams.video[0], opaque=True)
    stream.time_base = tick
    if rotation:
        stream.set_display_rotation(rotation)
    for number, packet in enumerate(each for each in source.demux() if each.size):
        packet.stream, packet.time_base = stream, tick
        packet.pts, packet.dts, packet.duration = number, number, 1
        target.mux(packet)
