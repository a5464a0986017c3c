"""What every reader of video gives."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from mvcore.video.layout import Stored
from mvcore_model.config import MAX_SIDE
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame

Notify = Callable[[str], None]
Size = tuple[int, int]
ColorRange = Literal["limited", "full"]

# Luma, then Cb and Cr at whatever size they are stored in. Grey video has luma alone.
Planes = tuple[Frame, ...]

INTERLACED = "it is interlaced; its two fields are searched, and coded, as one frame"

DEFAULT_RATE = Fraction(25)
MIN_RATE, MAX_RATE = Fraction(1, 1000), Fraction(100_000)


class Picture(NamedTuple):
    """A frame in 4:2:0. The size of the chroma rounds up."""

    y: Frame
    cb: Frame
    cr: Frame


class Colour(NamedTuple):
    """What the samples mean, by the codes of ITU-T H.273. A 2 says that it is not stated."""

    primaries: int = 2
    transfer: int = 2
    matrix: int = 2


UNTAGGED = Colour()
# RGB is taken to be sRGB, and becomes luma and chroma by BT.601.
FROM_RGB = Colour(primaries=1, transfer=13, matrix=6)


@dataclass(frozen=True)
class Source:
    """`rate` and `color_range` are None where the video does not state them.

    `count` is an estimate, good only for showing progress. `aspect` is a pixel's width over its
    height, and `rotation` is in degrees, as FFmpeg counts them. `measure` gives the mean rate,
    where time stamps contradict `rate`. `guesses` has a sentence on each thing that the reader had
    to guess, under the option that overrides it.
    """

    frames: Iterator[Stored]
    count: int | None = None
    rate: Fraction | None = None
    color_range: ColorRange | None = None
    aspect: Fraction = Fraction(1)
    colour: Colour = UNTAGGED
    rotation: int = 0
    measure: Callable[[], Fraction | None] = lambda: None
    guesses: dict[str, str] = field(default_factory=dict)


def parse_rate(rate: object) -> Fraction:
    """Read `25`, `30000/1001` or `29.97`, which is short for it."""
    text = str(rate).strip().replace(":", "/")
    number = re.fullmatch(r"[0-9]{1,9}(\.[0-9]{0,20}|/[1-9][0-9]{0,8})?", text)
    if not number or not MIN_RATE <= (exact := Fraction(text)) <= MAX_RATE:
        raise InputError(
            f"a frame rate is from {MIN_RATE} to {MAX_RATE}, as in 25, 29.97 or 30000/1001, "
            f"not {rate!r}"
        )
    ntsc = Fraction(round(exact) * 1000, 1001)
    rounded = exact % 1 and exact in (round(ntsc, 2), round(ntsc, 3))
    return ntsc if rounded else exact.limit_denominator(10_000)


def check_size(width: int, height: int) -> None:
    """Refuse a size before any memory is taken for it."""
    if not (1 <= width <= MAX_SIDE and 1 <= height <= MAX_SIDE):
        raise InputError(
            f"a frame of {width}x{height} cannot be used: each side must be from 1 to {MAX_SIDE}"
        )
