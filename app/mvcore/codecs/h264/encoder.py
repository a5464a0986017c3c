"""The picture loop: an IDR picture, and then P pictures that each predict from the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match
from mvcore.codecs.h264.headers import Format, slice_header, slice_unit
from mvcore.codecs.h264.inter import reference_of
from mvcore.codecs.h264.levels import LEVELS
from mvcore.codecs.h264.macroblock import I_16X16, I_PCM
from mvcore.codecs.h264.motion import all_of_kind, motion_of
from mvcore.codecs.h264.slices import code_slice
from mvcore.codecs.h264.transform import MAX_QP
from mvcore.codecs.planes import Planes, crop, padded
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
        return Format(width, height, *shown, sizes, self.range_y, self.qp)

    def _encode(
        self, sources: Iterator[Planes], match: Match, width: int, height: int
    ) -> Iterator[CodedPicture]:
        stream = self.declaration(width, height)
        before: tuple[Planes, Frame] | None = None  # in whole macroblocks, and as it is searched
        for number, source in enumerate(sources):
            if before is None:
                motion = all_of_kind(I_PCM if self.lossless_start else I_16X16, width, height)
                head, reference = stream.opening(), None
            else:
                decoded, searched = before
                rows, luma = self.matched(match, source, searched)
                motion = motion_of(rows, width, height, self.range_y)
                head, reference = b"", reference_of(decoded, luma)
            payload, decoded, intra = code_slice(
                slice_header(number), padded(source), reference, motion, self.qp
            )
            data, shown = head + slice_unit(number, payload), crop(decoded, *stream.shown)
            coded = CodedPicture(data, source, shown, 1 / stream.frame_rate, number > 0, intra)
            before = decoded, self.searched(coded, decoded)
            yield coded
