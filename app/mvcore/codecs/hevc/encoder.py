"""The encoder: the way from a core's rows to a picture's slice."""

from collections.abc import Sequence
from dataclasses import dataclass

from mvcore.codecs.chain import Before, ChainEncoder, Picture
from mvcore.codecs.hevc.headers import Format, slice_unit
from mvcore.codecs.hevc.inter import reference_of
from mvcore.codecs.hevc.motion import all_of_kind, motion_of
from mvcore.codecs.hevc.slices import code_slice
from mvcore.codecs.hevc.unit import INTRA, PCM
from mvcore.codecs.planes import LUMA, Planes, padded
from mvcore_model.spec.standards import HEVC
from mvcore_model.tiling import SMALLEST_UNIT


@dataclass(frozen=True, kw_only=True)
class Encoder(ChainEncoder):
    standard = HEVC
    grain = SMALLEST_UNIT

    def declaration(self, width: int, height: int, sizes: Sequence[int] = ()) -> Format:
        return Format(width, height, self.frame_rate, self.aspect, self.colour, sizes, self.qp)

    def _picture(self, number: int, source: Planes, before: Before | None) -> Picture:
        uncropped = padded(source, self.grain)
        height, width = uncropped[LUMA].shape
        if before is None:
            motion = all_of_kind(PCM if self.lossless_start else INTRA, width, height)
            reference = None
        else:
            rows, luma = before.match(source)
            motion, reference = motion_of(rows, width, height), reference_of(before.decoded, luma)
        payload, bins, decoded, intra = code_slice(uncropped, reference, motion, self.qp)
        return Picture(slice_unit(number, payload, bins, width * height), decoded, intra)
