"""YUV4MPEG2, with the headers that real programs write."""

import re
from collections.abc import Iterator
from fractions import Fraction

from mvcore.video.layout import Layout, Stored, layout_of
from mvcore.video.source import INTERLACED, ColorRange, Notify, Size, Source, check_size
from mvcore.video.stream import Stream
from mvcore_model.errors import InputError

MAGIC = b"YUV4MPEG2"
MAX_HEADER = 4096

_MARK = b"FRAME"
_COLOUR = re.compile(r"(mono|4\d\d)(?:jpeg|mpeg2|paldv|(alpha)|p?(\d*))")
_RANGES: dict[str, ColorRange] = {"FULL": "full", "LIMITED": "limited"}


def read(stream: Stream, notify: Notify) -> Source:
    header = stream.line(MAX_HEADER)
    layout, size, tags = _parse(header)
    if tags.get("I") in ("t", "b", "m"):
        notify(INTERLACED)
    return Source(
        _frames(stream, layout, size, notify),
        count=stream.length and (stream.length - len(header)) // (layout.frame_bytes(size) + 6),
        rate=_ratio(tags.get("F", "")),
        color_range=_RANGES.get(tags.get("XCOLORRANGE", "").upper()),
        aspect=_ratio(tags.get("A", "")) or Fraction(1),
    )


def _parse(header: bytes) -> tuple[Layout, Size, dict[str, str]]:
    if not header.endswith(b"\n"):
        raise InputError(f"its Y4M header is cut short, or longer than {MAX_HEADER} bytes")
    words = header.decode("latin-1").split()[1:]
    tags = {word[0]: word[1:] for word in words}
    tags |= dict(word.split("=", 1) for word in words if word[0] == "X" and "=" in word)
    size = _side(tags, "W"), _side(tags, "H")
    check_size(*size)
    # Older programs name the subsampling only in an extension.
    return _layout(tags.get("C", tags.get("XYSCSS", "420"))), size, tags


def _side(tags: dict[str, str], tag: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", tags.get(tag, "")):
        raise InputError(f"its Y4M header has no {tag} tag with a whole number")
    return int(tags[tag])


def _ratio(tag: str) -> Fraction | None:
    match = re.fullmatch(r"([1-9][0-9]{0,8}):([1-9][0-9]{0,8})", tag)
    return Fraction(int(match[1]), int(match[2])) if match else None


def _layout(tag: str) -> Layout:
    layout = None
    if match := _COLOUR.fullmatch(tag.lower()):
        chroma, alpha, depth = match.groups()
        name = "gray" if chroma == "mono" else f"yuv{'a' if alpha else ''}{chroma}p"
        layout = layout_of(name + (depth if depth and depth != "8" else ""))
    if layout is None:
        raise InputError(f"its Y4M colour space, {tag!r}, is not one that mvcore reads")
    return layout


def _frames(stream: Stream, layout: Layout, size: Size, notify: Notify) -> Iterator[Stored]:
    number = 0
    while mark := stream.line(MAX_HEADER):
        if mark.startswith(MAGIC):  # files joined end to end
            layout, size, _ = _parse(mark)
        elif mark.strip():
            _check(mark, number)
            data = stream.read(needed := layout.frame_bytes(size))
            if len(data) < needed:
                notify(
                    f"frame {number} is cut short ({len(data)} of {needed} bytes) and is left out"
                )
                return
            yield layout.unpack(data, size)
            number += 1


def _check(mark: bytes, number: int) -> None:
    if not _MARK.startswith(mark[: len(_MARK)]):
        raise InputError(
            f"frame {number} does not begin with FRAME: "
            "the file is damaged, or its header has the wrong size or colour space"
        )
    if len(mark) == MAX_HEADER and not mark.endswith(b"\n"):
        raise InputError(f"the header of frame {number} is longer than {MAX_HEADER} bytes")
