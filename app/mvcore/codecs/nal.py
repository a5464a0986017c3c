"""What the headers of H.264 and HEVC have in common: NAL units, codes, and the VUI's first half."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from mvcore.codecs.bits import Field, packed, spelled
from mvcore.codecs.declaration import ANY_VIDEO_FORMAT, UNSTATED, Declaration

TIME_BITS = 32
MIDDLE_QP = 26

_EXTENDED_SAR = 255
_ASPECT_BITS = 16


def ue(number: int) -> Field:
    """An Exp-Golomb code."""
    return number + 1, 2 * (number + 1).bit_length() - 1


def se(value: int) -> Field:
    return ue(2 * abs(value) - (value > 0))


def closed(*fields: Field) -> bytes:
    """With a stop bit, and zeros to the end of its byte."""
    return packed(spelled(*fields, (1, 1)))


def nal_unit(header: bytes, payload: bytes) -> bytes:
    """A start code and a NAL unit, with a 3 wherever the payload would look like a start code."""
    return b"\0\0\0\1" + header + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", payload)


def _within(ratio: Fraction, bits: int) -> Fraction:
    """The nearest positive ratio of two numbers of so many bits."""
    if ratio > 1:
        return 1 / _within(1 / ratio, bits)
    largest = (1 << bits) - 1
    return max(ratio.limit_denominator(largest), Fraction(1, largest))


@dataclass(frozen=True)
class ParameterSets(Declaration):
    standard: ClassVar[str]

    qp: int

    @property
    def shown(self) -> tuple[int, int]:
        """The size that a decoder shows: 4:2:0 is cropped by pairs of pixels."""
        return self.width + self.width % 2, self.height + self.height % 2

    @property
    def frame_rate(self) -> Fraction:
        return _within(Fraction(self.wanted_rate), TIME_BITS - 1)

    @property
    @abstractmethod
    def level(self) -> object | None:
        """The lowest level that holds the stream."""

    def notes(self) -> Iterator[str]:
        size, shown = f"{self.width}x{self.height}", "{}x{}".format(*self.shown)
        if shown != size:
            yield f"{self.standard} has only even sides: {size} becomes {shown}"
        if self.level is None:
            yield self._no_level(self.standard, self.frame_rate)

    def _cropping(self, grain: int) -> list[Field]:
        """Of a picture that is coded in multiples of `grain`."""
        right, bottom = (-side % grain // 2 for side in self.shown)
        return [(1, 1), *map(ue, (0, right, 0, bottom))] if right or bottom else [(0, 1)]

    def _appearance(self) -> list[Field]:
        """The VUI, up to the location of chroma."""
        aspect = _within(Fraction(self.aspect), _ASPECT_BITS)
        colour = [(1, 1), *((code, 8) for code in self.colour)]
        return [
            (0b11, 2),  # vui_parameters_present_flag, aspect_ratio_info_present_flag
            (_EXTENDED_SAR, 8),
            (aspect.numerator, _ASPECT_BITS),
            (aspect.denominator, _ASPECT_BITS),
            (0b01, 2),  # no overscan; video_signal_type_present_flag
            (ANY_VIDEO_FORMAT, 3),
            (0, 1),  # video_full_range_flag
            *([(0, 1)] if self.colour == UNSTATED else colour),
            (0, 1),  # chroma_loc_info_present_flag
        ]
