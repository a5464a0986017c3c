"""The picture loop of H.264 and HEVC: an IDR picture, and then P pictures that each predict from
the one before, all at one QP."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match, Matched
from mvcore.codecs.nal import ParameterSets
from mvcore.codecs.planes import Planes, crop
from mvcore.codecs.quarters import DEFAULT_QP
from mvcore_model.config import check_whole
from mvcore_model.spec.settings import MAX_QP


class Before(NamedTuple):
    """What a P picture is predicted from."""

    decoded: Planes  # uncropped
    match: Callable[..., Matched]  # runs the core on a source and this, with any `controls`


class Picture(NamedTuple):
    """Its NAL units, and what a decoder makes of them."""

    data: bytes
    decoded: Planes  # uncropped
    intra: float  # the share of its area


@dataclass(frozen=True, kw_only=True)
class ChainEncoder(BaseEncoder):
    """Codes at a fixed `qp`. With `lossless_start` the first picture is sent as PCM."""

    qp: int = DEFAULT_QP
    lossless_start: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("qp", self.qp, 0, MAX_QP)

    @abstractmethod
    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> ParameterSets: ...

    @abstractmethod
    def _picture(self, number: int, source: Planes, before: Before | None) -> Picture:
        """With nothing `before` it, it is the IDR picture."""

    def _encode(
        self, sources: Iterator[Planes], match: Match, width: int, height: int
    ) -> Iterator[CodedPicture]:
        stream, before = self.declaration(width, height), None
        for number, source in enumerate(sources):
            data, decoded, intra = self._picture(number, source, before)
            head, shown = b"" if before else stream.opening(), crop(decoded, *stream.shown)
            coded = CodedPicture(
                head + data, source, shown, 1 / stream.frame_rate, number > 0, intra
            )
            searched = self.searched(coded, decoded)
            before = Before(decoded, partial(self.matched, match, searched=searched))
            yield coded
