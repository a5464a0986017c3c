"""The picture loop: an IDR picture, and then P pictures that each predict from the one before."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match
from mvcore.codecs.h264.headers import Format, slice_header, slice_unit
from mvcore.codecs.h264.inter import reference_of
from mvcore.codecs.h264.levels import LEVELS
from mvcore.codecs.h264.macroblock import I_16X16, I_PCM
from mvcore.codecs.h264.motion import all_of_kind, motion_of
from mvcore.codecs.h264.slices import code_slice
from mvcore.codecs.h264.transform import MAX_QP
from mvcore.codecs.planes import Planes, check, crop, padded
from mvcore_model.config import MAX_RANGE_Y, check_whole
from mvcore_model.spec.results import Frame

DEFAULT_QP = 27


@dataclass(frozen=True, kw_only=True)
class Encoder(BaseEncoder):
    """Codes at a fixed `qp`.

    `range_y` bounds the vertical vectors, in pixels, and has a part in the stream's level. With
    `lossless_start` the first picture is sent as I_PCM, which loses only samples of 0.
    """

    qp: int = DEFAULT_QP
    range_y: int = MAX_RANGE_Y
    lossless_start: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("qp", self.qp, 0, MAX_QP)
        check_whole("range_y", self.range_y, 0, LEVELS[-1].range_y - 1)

    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Format:
        shown = self.frame_rate, self.aspect, self.colour
        return Format(width, height, *shown, self.range_y, self.qp, sizes)

    def _encode(self, pictures: Iterable[Planes], match: Match) -> Iterator[CodedPicture]:
        sequence = None
        for picture in pictures:
            sequence = sequence or _Sequence(self, picture[0], match)
            yield sequence.add(picture)


class _Sequence:
    """What lasts from one picture to the next."""

    _decoded: Planes  # in whole macroblocks
    _searched: Frame

    def __init__(self, encoder: Encoder, luma: Frame, match: Match) -> None:
        height, width = luma.shape[:2]
        self._encoder, self._match, self._size, self._number = encoder, match, (width, height), 0
        self._format = encoder.declaration(width, height)

    def add(self, source: Planes) -> CodedPicture:
        encoder, number = self._encoder, self._number
        check(source, *self._size)
        if number:
            rows = self._match(source[0], self._searched)
            motion = motion_of(rows, *self._size, encoder.range_y)
            head, reference = b"", reference_of(self._decoded)
        else:
            motion = all_of_kind(I_PCM if encoder.lossless_start else I_16X16, *self._size)
            head, reference = self._format.opening(), None
        payload, self._decoded, intra = code_slice(
            slice_header(number), padded(source), reference, motion, encoder.qp
        )
        data, shown = head + slice_unit(number, payload), crop(self._decoded, *self._format.shown)
        coded = CodedPicture(data, source, shown, 1 / self._format.frame_rate, number > 0, intra)
        self._searched, self._number = encoder.searched(coded), number + 1
        return coded
