"""What an encoder of any format takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import BinaryIO, ClassVar, NamedTuple

from mvcore.codecs.declaration import UNSTATED, Colour, Declaration
from mvcore.codecs.planes import Planes, checked, padded
from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.spec.standards import Standard
from mvcore_model.tiling import BLOCK
from mvcore_model.values import make_plain

REFERENCES = ("reconstructed", "source")


class Matched(NamedTuple):
    rows: Rows
    luma: Frame | None = None  # that they predict, from a core that puts it out


# From the luma of a picture and of its reference, and from controls if the encoder has any.
Match = Callable[..., Rows | Matched]


@dataclass(frozen=True)
class CodedPicture:
    """A picture's part of the stream, and what a decoder makes of it."""

    data: bytes
    source: Planes
    reconstruction: Planes
    seconds: Fraction  # for which it is shown
    predicted: bool
    intra: float  # the share of its area
    stuffing: int = 0  # zero bytes in `data` that only fill the bit rate


@dataclass(frozen=True, kw_only=True)
class BaseEncoder(ABC):
    """`reference` says which form of the picture before is searched for vectors. `aspect` is a
    pixel's width over its height. The pictures are in limited range, and have this `colour`.

    If the `core_predicts`, it is given the uncropped pictures that a decoder has, and its luma is
    the only prediction.
    """

    standard: ClassVar[Standard]
    grain: ClassVar[int] = BLOCK  # the sides of an uncropped picture are multiples of this

    frame_rate: Fraction = Fraction(25)
    aspect: Fraction = Fraction(1)
    colour: Colour = UNSTATED
    reference: str = REFERENCES[0]
    core_predicts: bool = False

    def __post_init__(self) -> None:
        make_plain(self)
        if self.reference not in REFERENCES:
            raise InputError(f"reference must be {' or '.join(REFERENCES)}, not {self.reference!r}")
        if self.core_predicts and self.reference == "source":
            raise InputError("a core that searches the source cannot predict what a decoder does")

    @staticmethod
    def refusal(config: Config) -> str | None:
        """Why the format cannot hold a core's results, if it cannot."""
        return None

    def encode(self, pictures: Iterable[Planes], match: Match) -> Iterator[CodedPicture]:
        """Code a clip of any length. The pictures' `data`, joined, is the stream, but for the
        level: that depends on the bits to come, and only `write` states it."""
        unread = iter(pictures)
        if (first := next(unread, None)) is None:
            raise InputError("there are no frames to encode")
        height, width = first[0].shape[:2]
        sources = (checked(picture, width, height) for picture in chain([first], unread))
        return self._encode(sources, match, width, height)

    def write(
        self,
        pictures: Iterable[Planes],
        match: Match,
        file: BinaryIO,
        notify: Callable[[str], None],
    ) -> Iterator[CodedPicture]:
        """Code a clip into a file, and then go back to state the level that it came to."""
        sizes, openings = [], []
        for picture in self.encode(pictures, match):
            if not picture.predicted:
                openings.append(file.tell())
            sizes.append(file.write(picture.data))
            yield picture
        height, width = picture.source[0].shape
        declaration = self.declaration(width, height, sizes)
        opening = declaration.opening()
        for at in openings:
            file.seek(at)
            file.write(opening)
        for note in declaration.notes():
            notify(note)

    def searched(self, picture: CodedPicture, decoded: Planes) -> Frame:
        """The luma in which the core looks for the next picture's blocks."""
        height, width = picture.source[0].shape
        planes = picture.source if self.reference == "source" else decoded
        return planes[0] if self.core_predicts else planes[0][:height, :width]

    def matched(
        self, match: Match, source: Planes, searched: Frame, **controls: Controls
    ) -> Matched:
        """A picture's rows, with their luma only if the core predicts."""
        current = padded(source, self.grain) if self.core_predicts else source
        found = match(current[0], searched, **controls)
        rows, luma = found if isinstance(found, Matched) else Matched(found)
        if self.core_predicts and (luma is None or luma.shape != searched.shape):
            raise InputError("the core must predict the luma of the whole uncropped picture")
        return Matched(rows, luma if self.core_predicts else None)

    @abstractmethod
    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Declaration:
        """That of a stream whose pictures have `sizes` bytes."""

    @abstractmethod
    def _encode(
        self, sources: Iterator[Planes], match: Match, width: int, height: int
    ) -> Iterator[CodedPicture]:
        """The picture loop."""
