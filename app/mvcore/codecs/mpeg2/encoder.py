"""The picture loop: predict, transform, choose a quantiser, write, reconstruct."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match
from mvcore.codecs.mpeg2 import macroblocks
from mvcore.codecs.mpeg2.headers import GOP, SEQUENCE_END, Format
from mvcore.codecs.mpeg2.rate import RateControl, row_scales
from mvcore.codecs.mpeg2.slices import f_code_for, slices
from mvcore.codecs.mpeg2.transform import MAX_QSCALE, Residual
from mvcore.codecs.planes import Planes, check, crop
from mvcore_model.config import check_whole
from mvcore_model.errors import InputError
from mvcore_model.spec.results import Frame, Rows

DEFAULT_QSCALE = 8
MAX_BITRATE = 10**9


@dataclass(frozen=True, kw_only=True)
class Encoder(BaseEncoder):
    """Codes at a fixed `qscale`, or at a `bitrate` in bits a second."""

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

    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Format:
        return Format(width, height, self.frame_rate, self.aspect, self.colour, sizes)

    def _encode(self, pictures: Iterable[Planes], match: Match) -> Iterator[CodedPicture]:
        sequence = None
        for picture, ahead in _looking_ahead(pictures):
            sequence = sequence or _Sequence(self, picture[0], match)
            yield sequence.add(picture, ahead)


def _looking_ahead(pictures: Iterable[Planes]) -> Iterator[tuple[Planes, int]]:
    """Each picture, and how many follow it up to the end of the next group or of the clip."""
    unread = iter(pictures)
    waiting = deque(islice(unread, GOP))
    while waiting:
        waiting.extend(islice(unread, GOP))
        for _ in range(min(GOP, len(waiting))):
            yield waiting.popleft(), len(waiting)


class _Picture:
    """A picture whose prediction is settled. It can be written at any scale."""

    def __init__(self, source: Planes, motion: tuple[Planes, Rows] | None) -> None:
        blocks = macroblocks.split(source)
        grid = blocks.shape[:2]
        if motion is None:
            self.vectors, self.intra = np.zeros((*grid, 2), np.int64), np.ones(grid, np.bool_)
            self.prediction, self.f_code = np.zeros_like(blocks), 0
        else:
            reference, rows = motion
            self.vectors, self.intra = macroblocks.motion(rows, grid)
            self.prediction = macroblocks.predict(reference, self.vectors)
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


class _Sequence:
    """What lasts from one picture to the next."""

    _decoded: Planes  # in whole macroblocks
    _searched: Frame

    def __init__(self, encoder: Encoder, luma: Frame, match: Match) -> None:
        height, width = luma.shape[:2]
        bitrate = encoder.bitrate or 0
        self._encoder, self._match = encoder, match
        self._format = encoder.declaration(width, height)
        self._rate = RateControl(bitrate, self._format.frame_rate) if bitrate else None
        self._number = 0

    def add(self, source: Planes, ahead: int) -> CodedPicture:
        size = self._format.width, self._format.height
        check(source, *size)
        predicted = self._number % GOP > 0
        motion = (self._decoded, self._match(source[0], self._searched)) if predicted else None
        picture = _Picture(source, motion)
        data, scale, stuffing = self._write(picture, ahead)
        self._decoded = picture.decoded(scale)
        shown = crop(self._decoded, *size)
        self._number += 1
        seconds, intra = 1 / self._format.frame_rate, float(picture.intra.mean())
        coded = CodedPicture(data, source, shown, seconds, predicted, intra, stuffing)
        self._searched = self._encoder.searched(coded)
        return coded

    def _write(self, picture: _Picture, ahead: int) -> tuple[bytes, float, int]:
        """A picture's bytes, the scale that gave them, and the stuffing among them."""
        head = self._format.headers(self._number, picture.f_code)
        tail = b"" if ahead else SEQUENCE_END
        if self._rate is None:
            qscale = self._encoder.qscale or DEFAULT_QSCALE
            return head + picture.slices(qscale) + tail, qscale, 0
        written = cache(picture.slices)
        scale = self._rate.choose(lambda trial: len(head + written(trial) + tail), ahead)
        body = head + written(scale)
        stuffing = self._rate.spend(len(body + tail), scale, ahead)
        return body + bytes(stuffing) + tail, scale, stuffing
