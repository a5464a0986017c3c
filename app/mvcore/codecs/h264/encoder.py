"""The picture loop: an IDR picture, and then P pictures that each predict from the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mvcore.codecs.encoder import BaseEncoder, CodedPicture, Match
from mvcore.codecs.h264.headers import Format, slice_header, slice_unit
from mvcore.codecs.h264.inter import reference_of
from mvcore.codecs.h264.layout import cut_into_slices, refresh
from mvcore.codecs.h264.levels import LEVELS
from mvcore.codecs.h264.macroblock import I_16X16, I_PCM
from mvcore.codecs.h264.motion import all_of_kind, motion_of
from mvcore.codecs.h264.slices import code_slices
from mvcore.codecs.planes import Planes, crop, padded
from mvcore.codecs.quarters import DEFAULT_QP
from mvcore_model.config import MAX_RANGE_Y, check_whole
from mvcore_model.spec.controls import Controls, neutral_controls
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import MAX_QP, Settings

_MOST = 2**16 - 1  # slices, or pictures in a refresh


@dataclass(frozen=True, kw_only=True)
class Encoder(BaseEncoder):
    """Codes at a fixed `qp`.

    `range_y` bounds the vertical vectors, in pixels, and has a part in the stream's level. With
    `lossless_start` the first picture is sent as I_PCM, which loses only samples of 0.

    Each picture has so many `slices`. With `intra_refresh`, every macroblock is intra once in so
    many pictures. For either, the core gets controls, which give each block `qp` and `lambda_`.
    """

    qp: int = DEFAULT_QP
    range_y: int = MAX_RANGE_Y
    lossless_start: bool = False
    slices: int = 1
    intra_refresh: int | None = None
    lambda_: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("qp", self.qp, 0, MAX_QP)
        check_whole("range_y", self.range_y, 0, LEVELS[-1].range_y - 1)
        check_whole("slices", self.slices, 1, _MOST)
        if self.intra_refresh is not None:
            check_whole("intra_refresh", self.intra_refresh, 1, _MOST)

    @property
    def steers(self) -> bool:
        """Whether the core must have controls."""
        return self.slices > 1 or self.intra_refresh is not None

    def controls(self, number: int, width: int, height: int) -> Controls:
        """For a picture. The first refresh starts with picture 1."""
        controls = neutral_controls((width, height), Settings(qp=self.qp, lambda_=self.lambda_))
        cut_into_slices(controls, self.slices)
        if self.intra_refresh:
            refresh(controls, (number - 1) % self.intra_refresh, self.intra_refresh)
        return controls

    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Format:
        shown = self.frame_rate, self.aspect, self.colour
        return Format(width, height, *shown, sizes, self.qp, self.range_y)

    def _encode(
        self, sources: Iterator[Planes], match: Match, width: int, height: int
    ) -> Iterator[CodedPicture]:
        stream = self.declaration(width, height)
        before: tuple[Planes, Frame] | None = None  # in whole macroblocks, and as it is searched
        for number, source in enumerate(sources):
            controls = self.controls(number, width, height)
            steered = partial(match, controls=controls) if self.steers else match
            if before is None:
                motion = all_of_kind(I_PCM if self.lossless_start else I_16X16, width, height)
                head, reference = stream.opening(), None
            else:
                decoded, searched = before
                rows, luma = self.matched(steered, source, searched)
                motion = motion_of(rows, width, height, self.range_y)
                motion.kinds[controls["intra"]] = I_16X16
                head, reference = b"", reference_of(decoded, luma)
            firsts = np.flatnonzero(controls["starts_slice"]).tolist()
            headers = {first: slice_header(number, first) for first in firsts}
            payloads, decoded, intra = code_slices(
                headers, padded(source), reference, motion, self.qp
            )
            data = head + b"".join(slice_unit(number, payload) for payload in payloads)
            shown = crop(decoded, *stream.shown)
            coded = CodedPicture(data, source, shown, 1 / stream.frame_rate, number > 0, intra)
            before = decoded, self.searched(coded, decoded)
            yield coded
