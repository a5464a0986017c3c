"""The encoder: its options, and the way from a core's rows to a picture's slices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mvcore.codecs.chain import Before, ChainEncoder, Picture
from mvcore.codecs.h264.headers import Format, slice_header, slice_unit
from mvcore.codecs.h264.inter import reference_of
from mvcore.codecs.h264.layout import cut_into_slices, refresh
from mvcore.codecs.h264.levels import LEVELS
from mvcore.codecs.h264.macroblock import I_16X16, I_PCM
from mvcore.codecs.h264.motion import all_of_kind, motion_of
from mvcore.codecs.h264.slices import code_slices
from mvcore.codecs.planes import LUMA, Planes, padded
from mvcore_model.config import MAX_RANGE_Y, Config, check_whole
from mvcore_model.spec.controls import Controls, neutral_controls
from mvcore_model.spec.settings import Settings
from mvcore_model.spec.standards import H264
from mvcore_model.tiling import BLOCK

_MOST = 2**16 - 1  # slices, or pictures in a refresh


@dataclass(frozen=True, kw_only=True)
class Encoder(ChainEncoder):
    """`range_y` bounds the vertical vectors, in pixels, and has a part in the stream's level. A
    `lossless_start` loses only samples of 0.

    Each picture has so many `slices`. With `intra_refresh`, every macroblock is intra once in so
    many pictures. For either, the core gets controls, which give each block `qp` and `lambda_`.
    """

    standard = H264

    range_y: int = MAX_RANGE_Y
    slices: int = 1
    intra_refresh: int | None = None
    lambda_: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("range_y", self.range_y, 0, LEVELS[-1].range_y - 1)
        check_whole("slices", self.slices, 1, _MOST)
        if self.intra_refresh is not None:
            check_whole("intra_refresh", self.intra_refresh, 1, _MOST)

    @staticmethod
    def refusal(config: Config) -> str | None:
        if config.block > BLOCK:
            return "H.264 has no blocks above 16x16: encode as HEVC, or with a block of 16"
        if config.joins:
            return "H.264 has no blocks above 16x16: encode as HEVC, or with the standard h264"
        if config.partitions == "all":
            return "H.264 has no asymmetric partitions: encode as HEVC, or with other partitions"
        return None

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

    def _picture(self, number: int, source: Planes, before: Before | None) -> Picture:
        height, width = source[LUMA].shape
        controls = self.controls(number, width, height)
        if before is None:
            motion = all_of_kind(I_PCM if self.lossless_start else I_16X16, width, height)
            reference = None
        else:
            steering = {"controls": controls} if self.steers else {}
            rows, luma = before.match(source, **steering)
            motion = motion_of(rows, width, height, self.range_y)
            motion.kinds[controls["intra"]] = I_16X16
            reference = reference_of(before.decoded, luma)
        firsts = np.flatnonzero(controls["starts_slice"]).tolist()
        headers = {first: slice_header(number, first) for first in firsts}
        payloads, decoded, intra = code_slices(headers, padded(source), reference, motion, self.qp)
        return Picture(b"".join(slice_unit(number, one) for one in payloads), decoded, intra)
