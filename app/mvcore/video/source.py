"""What every reader of video gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from mvcore_model.errors import InputError
from mvcore_model.spec.config import MAX_SIDE
from mvcore_model.spec.results import Frame

Notify = Callable[[str], None]
Size = tuple[int, int]

# Luma, then Cb and Cr at whatever size they are stored in. Grey video has luma alone.
Planes = tuple[Frame, ...]

DEFAULT_RATE = Fraction(25)


class Picture(NamedTuple):
    """A frame in 4:2:0. The size of the chroma rounds up."""

    y: Frame
    cb: Frame
    cr: Frame


@dataclass(frozen=True)
class Source:
    """`count` is an estimate, good only for showing progress."""

    frames: Iterator[Planes]
    rate: Fraction = DEFAULT_RATE
    count: int | None = None


def check_size(width: int, height: int) -> None:
    """Refuse a size before any memory is taken for it."""
    if not (1 <= width <= MAX_SIDE and 1 <= height <= MAX_SIDE):
        raise InputError(
            f"a frame of {width}x{height} cannot be used: each side must be from 1 to {MAX_SIDE}"
        )
