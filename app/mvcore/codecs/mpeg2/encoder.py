"""The picture loop: predict, transform, choose a quantiser, write, reconstruct."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match, Matched
from mvcore.codecs.mpeg2 import macroblocks
from mvcore.codecs.mpeg2.headers import GOP, SEQUENCE_END, Format
from mvcore.codecs.mpeg2.rate import RateControl, row_scales
from mvcore.codecs.mpeg2.slices import f_code_for, slices
from mvcore.codecs.mpeg2.transform import MAX_QSCALE, Residual
from mvcore.codecs.planes import Planes, crop
from mvcore_model.config import Config, check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame
from mvcore_model.spec.standards import MPEG2

DEFAULT_QSCALE = 8
MAX_BITRATE = 10**9


@dataclass(frozen=True, kw_only=True)
class Encoder(BaseEncoder):
    """Codes at a fixed `qscale`, or at a `bitrate` in bits a second."""

    standard = MPEG2

    qscale: int | None = None
    bitrate: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.qscale is not None and self.bitrate is not None:
            raise InputError("give a qscale or a bit rate, not both")
        if self.qscale is not None:
            check_whole("qscale", self.qscale, 1, MAX_QSCALE)
        if self.bitrate is not None:
            check_whole("the bit rate", self.bitrate, 1, MAX_BITRATE)

    @staticmethod
    def refusal(config: Config) -> str | None:
        if not config.tiling.only_macroblocks:
            return "MPEG-2 has only 16x16 blocks: encode without partitions or larger blocks"
        if config.fraction > MPEG2.fraction:
            return "MPEG-2 has no quarter pixels: encode as H.264, or with half pixels"
        if config.range > macroblocks.LONGEST_VECTOR:
            return f"the MPEG-2 encoder takes a range of {macroblocks.LONGEST_VECTOR} at most"
        return None

    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Format:
        return Format(width, height, self.frame_rate, self.aspect, self.colour, sizes)

    def _encode(
        self, sources: Iterator[Planes], match: Match, width: int, height: int
    ) -> Iterator[CodedPicture]:
        stream = self.declaration(width, height)
        rate = RateControl(self.bitrate, stream.frame_rate) if self.bitrate else None
        before: tuple[Planes, Frame] | None = None  # in whole macroblocks, and as it is searched
        for number, (source, ahead) in enumerate(_looking_ahead(sources)):
            motion = None
            if before and number % GOP:
                decoded, searched = before
                motion = decoded, self.matched(match, source, searched)
            picture = _Picture(source, motion)
            head = stream.headers(number, picture.f_code)
            data, scale, stuffing = self._written(picture, head, ahead, rate)
            decoded, intra = picture.decoded(scale), float(picture.intra.mean())
            shown, seconds = crop(decoded, width, height), 1 / stream.frame_rate
            coded = CodedPicture(data, source, shown, seconds, motion is not None, intra, stuffing)
            before = decoded, self.searched(coded, decoded)
            yield coded

    def _written(
        self, picture: "_Picture", head: bytes, ahead: int, rate: RateControl | None
    ) -> tuple[bytes, float, int]:
        """A picture's bytes, the scale that gave them, and the stuffing among them."""
        tail = b"" if ahead else SEQUENCE_END
        if rate is None:
            qscale = self.qscale or DEFAULT_QSCALE
            return head + picture.slices(qscale) + tail, qscale, 0
        written = cache(picture.slices)
        scale = rate.choose(lambda trial: len(head + written(trial) + tail), ahead)
        body = head + written(scale)
        stuffing = rate.spend(len(body + tail), scale, ahead)
        return body + bytes(stuffing) + tail, scale, stuffing


def _looking_ahead(unread: Iterator[Planes]) -> Iterator[tuple[Planes, int]]:
    """Each picture, and how many follow it up to the end of the next group or of the clip."""
    waiting = deque(islice(unread, GOP))
    while waiting:
        waiting.extend(islice(unread, GOP))
        for _ in range(min(GOP, len(waiting))):
            yield waiting.popleft(), len(waiting)


class _Picture:
    """A picture whose prediction is settled. It can be written at any scale."""

    def __init__(self, source: Planes, motion: tuple[Planes, Matched] | None) -> None:
        blocks = macroblocks.split(source)
        grid = blocks.shape[:2]
        if motion is None:
            self.vectors, self.intra = np.zeros((*grid, 2), np.int64), np.ones(grid, np.bool_)
            self.prediction, self.f_code = np.zeros_like(blocks), 0
        else:
            reference, (rows, luma) = motion
            self.vectors, self.intra = macroblocks.motion(rows, grid)
            self.prediction = macroblocks.predict(reference, self.vectors, luma)
            self.prediction[self.intra] = 0
            self.f_code = f_code_for(self.vectors)
        self.residual = Residual(blocks - self.prediction, self.intra)

    def slices(self, scale: float) -> bytes:
        scales = row_scales(scale, len(self.intra))
        return slices(self.residual.quantise(scales), scales, self.vectors, self.intra, self.f_code)

    def decoded(self, scale: float) -> Planes:
        scales = row_scales(scale, len(self.intra))
        samples = self.residual.reconstruct(self.residual.quantise(scales), scales)
        return macroblocks.join(self.prediction + samples)
