"""What an encoder of either format takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from mvcore.codecs.planes import Planes
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame, Rows
from mvcore_model.values import make_plain

REFERENCES = ("reconstructed", "source")

Match = Callable[[Frame, Frame], Rows]  # from the luma of a picture and of its reference


@dataclass(frozen=True)
class CodedPicture:
    """A picture's part of the stream, and what a decoder makes of it."""

    data: bytes
    source: Planes
    reconstruction: Planes
    seconds: Fraction  # for which it is shown
    predicted: bool
    intra: float  # the share of its macroblocks
    stuffing: int = 0  # zero bytes in `data` that only fill the bit rate


@dataclass(frozen=True, kw_only=True)
class BaseEncoder(ABC):
    """`reference` says which form of the picture before is searched for vectors. `aspect` is a
    pixel's width over its height. `notify` is told of what the stream cannot state.
    """

    frame_rate: Fraction = Fraction(25)
    aspect: Fraction = Fraction(1)
    reference: str = REFERENCES[0]
    notify: Callable[[str], None] = lambda _: None

    def __post_init__(self) -> None:
        make_plain(self)
        if self.reference not in REFERENCES:
            raise InputError(f"reference must be {' or '.join(REFERENCES)}, not {self.reference!r}")

    def encode(self, pictures: Iterable[Planes], match: Match) -> Iterator[CodedPicture]:
        """Code a clip of any length. The pictures' `data`, joined, is the stream."""
        picture = None
        for picture in self._encode(pictures, match):
            yield picture
        if picture is None:
            raise InputError("there are no frames to encode")

    def searched(self, picture: CodedPicture) -> Frame:
        """The luma in which the core looks for the next picture's blocks."""
        height, width = picture.source[0].shape
        planes = picture.source if self.reference == "source" else picture.reconstruction
        return planes[0][:height, :width]

    @abstractmethod
    def _encode(self, pictures: Iterable[Planes], match: Match) -> Iterator[CodedPicture]: ...
