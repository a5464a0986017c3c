"""Samples with no header. Their size and format come from options, or from the file's name."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from mvcore.video import likeness, names
from mvcore.video.layout import Stored, known_layout, layout_of
from mvcore.video.source import FROM_RGB, Notify, Size, Source, check_size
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
    layout = known_layout(pix_fmt)
    needed = layout.frame_bytes(size)
    doubted = "--pix-fmt" in guesses and layout.planes[0] == "y" and not layout.in_words
    if doubted and (other := _likelier(stream, size, needed)):
        raise InputError(f"its frames look like {other}, not {pix_fmt}: say which with --pix-fmt")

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

    def frames() -> Iterator[Stored]:
        for number in itertools.count():
            data = stream.read(needed)
            if len(data) < needed:
                if stream.length is None:
                    check_length(number * needed + len(data))
                return
            if doubted and likeness.is_pairs(data):
                raise InputError(
                    f"its bytes come in pairs, so it is not {pix_fmt}: give its format, as in "
                    f"--pix-fmt {layout.name_at(10)}, p010le or yuyv422"
                )
            yield layout.unpack(data, size)

    # A wrong size shows only in the length, so say it even if the end is never read.
    check_length(stream.length or 0)
    count = stream.length and stream.length // needed
    source = Source(frames(), count, rate, guesses=guesses)
    return replace(source, color_range="full", colour=FROM_RGB) if layout.is_rgb else source


def _likelier(stream: Stream, size: Size, needed: int) -> str:
    """Any planar formats that the length or the first frames suit, where the guess does not."""
    pixels, length = size[0] * size[1], stream.length or 0
    start = stream.peek((max(likeness.PLANAR.values()) + 1) * pixels)
    if likeness.is_pairs(start[:needed]):  # which has a refusal of its own
        return ""
    if by_frames := likeness.likelier_than(needed, start, size):
        return by_frames
    by_length = (name for name, each in likeness.PLANAR.items() if length % (each * pixels) == 0)
    return " or ".join(by_length) if length % needed else ""


def _fitting(formats: list[str | None], size: Size, length: int) -> str | None:
    """The first format of which the file has whole frames, or else the first."""

    def fits(pix_fmt: str | None) -> bool:
        layout = layout_of(pix_fmt or names.USUAL_FORMAT)
        return layout is not None and length % layout.frame_bytes(size) == 0

    return next(filter(fits, formats), formats[0])
