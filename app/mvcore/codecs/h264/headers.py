"""Everything in a stream above its macroblocks: NAL units, parameter sets and slice headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from mvcore.codecs.bits import Field, packed, spelled
from mvcore.codecs.declaration import UNSTATED, Declaration
from mvcore.codecs.h264.cavlc import code_number, ue_length
from mvcore.codecs.h264.levels import LEVELS, Level
from mvcore_model.tiling import BLOCK, blocks_in

# The first byte of a NAL unit: its type, and that it is needed for reference.
_SLICE, _IDR_SLICE, _SEQUENCE, _PICTURE = 0x61, 0x65, 0x67, 0x68
_P_SLICE, _I_SLICE = 0, 2
_BASELINE = 66
_EXTENDED_SAR = 255
_ANY_VIDEO_FORMAT = 5
_FRAME_NUM_BITS = 4
_ASPECT_BITS, _TIME_BITS = 16, 32
_MIDDLE_QP = 26
_STOP_BIT = (1, 1)


def _ue(number: int) -> Field:
    return number + 1, ue_length(number)


def _unit(kind: int, payload: bytes) -> bytes:
    """A start code and a NAL unit, with a 3 wherever the payload would look like a start code."""
    return bytes([0, 0, 0, 1, kind]) + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", payload)


def _within(ratio: Fraction, bits: int) -> Fraction:
    """The nearest positive ratio of two numbers of so many bits."""
    if ratio > 1:
        return 1 / _within(1 / ratio, bits)
    largest = (1 << bits) - 1
    return max(ratio.limit_denominator(largest), Fraction(1, largest))


@dataclass(frozen=True)
class Format(Declaration):
    range_y: int
    qp: int

    @property
    def shown(self) -> tuple[int, int]:
        """The size that a decoder shows: 4:2:0 is cropped by pairs of pixels."""
        return self.width + self.width % 2, self.height + self.height % 2

    @property
    def frame_rate(self) -> Fraction:
        return _within(Fraction(self.wanted_rate), _TIME_BITS - 1)

    @property
    def level(self) -> Level | None:
        """The lowest level that holds the stream."""
        needs = blocks_in(self.width), blocks_in(self.height), self.frame_rate, self.range_y
        return next((level for level in LEVELS if level.holds(*needs, self.sizes)), None)

    def notes(self) -> Iterator[str]:
        size = f"{self.width}x{self.height}"
        if self.shown != (self.width, self.height):
            yield "H.264 has only even sides: {} becomes {}x{}".format(size, *self.shown)
        if self.level is None:
            yield self._no_level("H.264", self.frame_rate)

    def opening(self) -> bytes:
        """The parameter sets."""
        sequence = packed(spelled(*self._sequence(), *self._vui(), _STOP_BIT))
        picture = packed(spelled(*self._picture(), _STOP_BIT))
        return _unit(_SEQUENCE, sequence) + _unit(_PICTURE, picture)

    def _sequence(self) -> list[Field]:
        right, bottom = (-side % BLOCK // 2 for side in self.shown)
        cropping = [(1, 1), *map(_ue, (0, right, 0, bottom))] if right or bottom else [(0, 1)]
        return [
            (_BASELINE, 8),
            (0b11000000, 8),  # constraint_set0_flag and constraint_set1_flag: Constrained Baseline
            ((self.level or LEVELS[-1]).idc, 8),
            _ue(0),  # seq_parameter_set_id
            _ue(_FRAME_NUM_BITS - 4),
            _ue(2),  # pic_order_cnt_type: pictures are shown as they come
            _ue(1),  # max_num_ref_frames
            (0, 1),  # gaps_in_frame_num_value_allowed_flag
            _ue(blocks_in(self.width) - 1),
            _ue(blocks_in(self.height) - 1),
            (0b11, 2),  # frame_mbs_only_flag, direct_8x8_inference_flag
            *cropping,
        ]

    def _vui(self) -> list[Field]:
        aspect = _within(Fraction(self.aspect), _ASPECT_BITS)
        colour = [(1, 1), *((code, 8) for code in self.colour)]
        return [
            (0b11, 2),  # vui_parameters_present_flag, aspect_ratio_info_present_flag
            (_EXTENDED_SAR, 8),
            (aspect.numerator, _ASPECT_BITS),
            (aspect.denominator, _ASPECT_BITS),
            (0b01, 2),  # no overscan; video_signal_type_present_flag
            (_ANY_VIDEO_FORMAT, 3),
            (0, 1),  # video_full_range_flag
            *([(0, 1)] if self.colour == UNSTATED else colour),
            (0b01, 2),  # no chroma location; timing_info_present_flag
            (self.frame_rate.denominator, _TIME_BITS),  # num_units_in_tick
            (2 * self.frame_rate.numerator, _TIME_BITS),  # time_scale: a frame is two ticks
            (0b1000, 4),  # fixed_frame_rate_flag; no HRD parameters of either kind, no pic_struct
            (0b11, 2),  # bitstream_restriction_flag, motion_vectors_over_pic_boundaries_flag
            *map(_ue, (0, 0, 15, 15)),  # no limits but the level's on bytes, bits and vectors
            _ue(0),  # max_num_reorder_frames
            _ue(1),  # max_dec_frame_buffering
        ]

    def _picture(self) -> list[Field]:
        return [
            *map(_ue, (0, 0)),  # pic_parameter_set_id, seq_parameter_set_id
            (0, 2),  # CAVLC, and no order of fields
            *map(_ue, (0, 0, 0)),  # one slice group, and one reference in each list
            (0, 3),  # no weighted prediction
            _ue(code_number(self.qp - _MIDDLE_QP)),
            *map(_ue, (0, 0)),  # pic_init_qs_minus26, chroma_qp_index_offset
            (0b100, 3),  # slices control deblocking; no constrained intra or redundant pictures
        ]


def slice_header(number: int, first: int = 0) -> str:
    """In zeros and ones. Picture 0 is an IDR picture, and every other is a P picture. The slice
    starts at the macroblock `first`."""
    usual_references = [(0, 3)]  # no change to their number, their order or their marking
    restart = [_ue(0), (0, 2)]  # idr_pic_id, no_output_of_prior_pics and long_term_reference flags
    return spelled(
        _ue(first),  # first_mb_in_slice
        _ue(_P_SLICE if number else _I_SLICE),
        _ue(0),  # pic_parameter_set_id
        (number, _FRAME_NUM_BITS),
        *(usual_references if number else restart),
        _ue(0),  # slice_qp_delta
        _ue(1),  # disable_deblocking_filter_idc
    )


def slice_unit(number: int, payload: bytes) -> bytes:
    return _unit(_SLICE if number else _IDR_SLICE, payload)
