"""What a file's name asks for: a codec, and a container around its stream or none."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO, NamedTuple

import av
from av.container import InputContainer, OutputContainer

from mvcore.codecs import NAMES, Codec, check_codec
from mvcore_model.errors import InputError


class Kind(NamedTuple):
    codec: Codec
    container: str | None = None  # by FFmpeg's name


KINDS = {
    **dict.fromkeys((".264", ".h264", ".avc"), Kind("h264")),
    **dict.fromkeys((".265", ".h265", ".hevc"), Kind("hevc")),
    **dict.fromkeys((".mp4", ".m4v"), Kind("h264", "mp4")),
    ".mov": Kind("h264", "mov"),
    ".mkv": Kind("h264", "matroska"),
    ".ts": Kind("h264", "mpegts"),
    **dict.fromkeys((".m2v", ".mpv", ""), Kind("mpeg2")),  # a pipe or a device has no suffix
    **dict.fromkeys((".mpg", ".mpeg"), Kind("mpeg2", "vob")),
}
_DEMUXERS: dict[Codec, str] = {"h264": "h264", "hevc": "hevc", "mpeg2": "mpegvideo"}
_TAGS = {Kind("hevc", "mp4"): "hvc1", Kind("hevc", "mov"): "hvc1"}  # Apple's players take no other


def kind_of(path: Path, codec: Codec | None = None) -> Kind:
    """A `codec` chooses for a name with no suffix, and puts HEVC into H.264's containers."""
    check_codec(codec)
    kind = KINDS.get(path.suffix.lower())
    if kind is None:
        h264, hevc, mpeg2 = (f"{_suffixes(one)} for {NAMES[one]}" for one in _DEMUXERS)
        raise InputError(f"{path}: the name must end in {h264}, {hevc}, or {mpeg2}")
    if codec and not path.suffix:
        return Kind(codec)
    if codec == "hevc" and kind.codec == "h264" and kind.container:
        return kind._replace(codec=codec)
    if codec and codec != kind.codec:
        raise InputError(f"{path} is a name for {NAMES[kind.codec]}, not for {NAMES[codec]}")
    return kind


def _suffixes(codec: Codec) -> str:
    return " ".join(suffix for suffix, kind in KINDS.items() if suffix and kind.codec == codec)


@contextmanager
def bare_stream(path: Path, kind: Kind, frame_rate: Fraction, rotation: int) -> Iterator[BinaryIO]:
    """Yield a file for a stream, which then is in `path`, inside any container of its `kind`.

    Only a container can say by what `rotation` a player turns the pictures.
    """
    codec, container = kind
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
                _wrap(source, target, 1 / Fraction(frame_rate), rotation, _TAGS.get(kind))
        except av.ArgumentError as error:
            rate = f"{float(frame_rate):.5g} frames a second"
            raise InputError(f"a {path.suffix} file cannot hold this stream at {rate}") from error


def _wrap(
    source: InputContainer, target: OutputContainer, tick: Fraction, rotation: int, tag: str | None
) -> None:
    """Pictures are shown in the order of their decoding, so their numbers are their times."""
    stream = target.add_stream_from_template(source.streams.video[0], opaque=True)
    stream.time_base = tick
    if tag:
        stream.codec_context.codec_tag = tag
    if rotation:
        stream.set_display_rotation(rotation)
    for number, packet in enumerate(each for each in source.demux() if each.size):
        packet.stream, packet.time_base = stream, tick
        packet.pts, packet.dts, packet.duration = number, number, 1
        target.mux(packet)
