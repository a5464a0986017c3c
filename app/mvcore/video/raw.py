"""Samples with no header. Their size and format come from options, or from the file's name."""

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import PurePath

from mvcore.video.layout import SUBSAMPLING, layout_of
from mvcore.video.source import DEFAULT_RATE, Notify, Planes, Size, Source, check_size
from mvcore.video.stream import Stream
from mvcore_model.errors import InputError

NAMED_SIZES = {
    "sqcif": (128, 96),
    "qcif": (176, 144),
    "sif": (352, 240),
    "cif": (352, 288),
    "4cif": (704, 576),
    "qvga": (320, 240),
    "vga": (640, 480),
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "2160p": (3840, 2160),
}


def has_raw_suffix(name: str) -> bool:
    suffix = PurePath(name).suffix[1:].lower()
    return suffix in ("yuv", "raw", "y", *NAMED_SIZES) or layout_of(suffix) is not None


def read(
    stream: Stream, name: str, size: Size | None, pix_fmt: str | None, notify: Notify
) -> Source:
    name = PurePath(name).name.lower()
    words = re.split(r"[^a-z0-9]+", name)
    width, height = size = size or _size_in(name, words)
    check_size(width, height)
    pix_fmt = pix_fmt or _format_in(words)
    layout = layout_of(pix_fmt)
    if layout is None:
        raise InputError(
            f"the pixel format {pix_fmt!r} is unknown; the usual ones are "
            "yuv420p, yuv422p, yuv444p, yuv420p10le, nv12, p010le, yuyv422, uyvy422 and gray"
        )
    needed = layout.frame_bytes(size)

    def check_length(length: int) -> None:
        count, rest = divmod(length, needed)
        frame = f"a frame of {width}x{height} {pix_fmt} has {needed} bytes"
        if count < 2 and rest:
            raise InputError(f"its length, {length} bytes, does not fit the size: {frame}")
        if rest:
            notify(
                f"frame {count} is cut short ({rest} bytes) and is left out; {frame}, "
                "so if the file is whole, its size or pixel format is another"
            )

    def frames() -> Iterator[Planes]:
        for number in itertools.count():
            data = stream.read(needed)
            if len(data) < needed:
                if stream.length is None:
                    check_length(number * needed + len(data))
                return
            yield layout.unpack(data, size)

    # A wrong size shows only in the length, so say it even if the end is never read.
    check_length(stream.length or 0)
    layout.announce(notify)
    return Source(frames(), _rate_in(name), stream.length and stream.length // needed)


def _size_in(name: str, words: list[str]) -> Size:
    sizes = {(int(w), int(h)) for w, h in re.findall(r"([0-9]+)[x×]([0-9]+)", name)}
    bare = (re.sub(r"(?<=0p)[0-9]+$", "", word) for word in words)  # 1080p50 has its rate
    sizes = sizes or {NAMED_SIZES[word] for word in bare if word in NAMED_SIZES}
    if len(sizes) != 1:
        found = "more than one" if sizes else "none"
        raise InputError(f"raw video needs a size, and its name has {found}: give --size WxH")
    return sizes.pop()


def _format_in(words: list[str]) -> str:
    if named := next((word for word in reversed(words) if layout_of(word)), None):
        return named
    chroma = next((c for c in SUBSAMPLING if {f"p{c}", f"{c}p", f"yuv{c}"} & set(words)), None)
    chroma = chroma or next((word for word in words if word in ("422", "444")), "420")
    depth = next((d for d in ("10", "12", "16") if {f"{d}bit", f"{d}b"} & set(words)), "")
    return f"yuv{chroma}p{depth}"


def _rate_in(name: str) -> Fraction:
    match = re.search(r"[0-9]x[0-9]+[_@p](15|24|25|30|50|60)(?:fps|hz)?[_.]", name)
    return Fraction(match[1]) if match else DEFAULT_RATE
