"""Samples with no header. Their size and format come from options, or from the file's name."""

import itertools
from collections.abc import Iterator

from mvcore.video import names
from mvcore.video.layout import Layout, layout_of
from mvcore.video.source import Notify, Planes, Size, Source, check_size
from mvcore.video.stream import Stream
from mvcore_model.errors import InputError


def read(
    stream: Stream, name: str, size: Size | None, pix_fmt: str | None, notify: Notify
) -> Source:
    guesses = {}
    if not size:
        size = names.size_in(name)
        guesses["--size"] = "the size {}x{} is from its name".format(*size)
    check_size(*size)
    if not pix_fmt:
        named = _fitting(names.formats_in(name), size, stream.length or 0)
        pix_fmt = named or names.USUAL_FORMAT
        guesses["--pix-fmt"] = f"the format {pix_fmt} is {'from its name' if named else 'assumed'}"
    if rate := names.rate_in(name):
        guesses["--frame-rate"] = f"{float(rate):.5g} frames a second are from its name"
    layout = _layout(pix_fmt)
    needed = layout.frame_bytes(size)

    def check_length(length: int) -> None:
        count, rest = divmod(length, needed)
        frame = f"a frame of {size[0]}x{size[1]} {pix_fmt} has {needed} bytes"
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
            planes = layout.unpack(data, size, notify)
            layout.announce(notify)
            yield planes

    # A wrong size shows only in the length, so say it even if the end is never read.
    check_length(stream.length or 0)
    count = stream.length and stream.length // needed
    return Source(frames(), count, rate, "full" if layout.is_rgb else None, guesses=guesses)


def _fitting(formats: list[str | None], size: Size, length: int) -> str | None:
    """The first format of which the file has whole frames, or else the first."""

    def fits(pix_fmt: str | None) -> bool:
        layout = layout_of(pix_fmt or names.USUAL_FORMAT)
        return layout is not None and length % layout.frame_bytes(size) == 0

    return next(filter(fits, formats), formats[0])


def _layout(pix_fmt: str) -> Layout:
    if layout := layout_of(pix_fmt):
        return layout
    raise InputError(
        f"the pixel format {pix_fmt!r} is unknown; the usual ones for --pix-fmt are "
        "yuv420p, yuv422p, yuv444p, yuv420p10le, nv12, p010le, yuyv422, uyvy422 and gray"
    )
