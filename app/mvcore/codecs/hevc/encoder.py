"""The picture loop: an IDR picture, and then P pictures that each predict from the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match
from mvcore.codecs.hevc.headers import Format, slice_unit
from mvcore.codecs.hevc.inter import reference_of
from mvcore.codecs.hevc.motion import all_of_kind, motion_of
from mvcore.codecs.hevc.slices import code_slice
from mvcore.codecs.hevc.unit import INTRA, PCM
from mvcore.codecs.planes import Planes, crop, padded
from mvcore.codecs.quarters import DEFAULT_QP
from mvcore_model.config import check_whole
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import MAX_QP
from mvcore_model.tiling import SMALLEST_UNIT


@dataclass(frozen=True, kw_only=True)
class Encoder(BaseEncoder):
    """Codes at a fixed `qp`. With `lossless_start` the first picture is sent as PCM."""

    grain = SMALLEST_UNIT

    qp: int = DEFAULT_QP
    lossless_start: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("qp", self.qp, 0, MAX_QP)

    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Format:
        return Format(width, height, self.frame_rate, self.aspect, self.colour, sizes, self.qp)

    def _encode(
        self, sources: Iterator[Planes], match: Match, width: int, height: int
    ) -> Iterator[CodedPicture]:
        stream = self.declaration(width, height)
        before: tuple[Planes, Frame] | None = None  # uncropped, and as it is searched
        for number, source in enumerate(sources):
            if before is None:
                motion = all_of_kind(PCM if self.lossless_start else INTRA, *stream.coded)
                head, reference = stream.opening(), None
            else:
                decoded, searched = before
                rows, luma = self.matched(match, source, searched)
                motion = motion_of(rows, *stream.coded)
                head, reference = b"", reference_of(decoded, luma)
            uncropped = padded(source, self.grain)
            payload, bins, decoded, intra = code_slice(uncropped, reference, motion, self.qp)
            data = head + slice_unit(number, payload, bins, uncropped[0].size)
            shown = crop(decoded, *stream.shown)
            coded = CodedPicture(data, source, shown, 1 / stream.frame_rate, number > 0, intra)
            before = decoded, self.searched(coded, decoded)
            yield coded
