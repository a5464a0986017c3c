"""Everything in a stream above its macroblocks: NAL units, parameter sets and slice headers."""

from dataclasses import dataclass

from mvcore.codecs.bits import Field, spelled
from mvcore.codecs.h264.levels import LEVELS, Level
from mvcore.codecs.nal import MIDDLE_QP, TIME_BITS, ParameterSets, closed, nal_unit, se, ue
from mvcore_model.tiling import BLOCK, blocks_in

# The first byte of a NAL unit: its type, and that it is needed for reference.
_SLICE, _IDR_SLICE, _SEQUENCE, _PICTURE = b"\x61", b"\x65", b"\x67", b"\x68"
_P_SLICE, _I_SLICE = 0, 2
_BASELINE = 66
_FRAME_NUM_BITS = 4


@dataclass(frozen=True)
class Format(ParameterSets):
    standard = "H.264"

    range_y: int

    @property
    def level(self) -> Level | None:
        needs = blocks_in(self.width), blocks_in(self.height), self.frame_rate, self.range_y
        return next((level for level in LEVELS if level.holds(*needs, self.sizes)), None)

    def opening(self) -> bytes:
        """The parameter sets."""
        sequence, picture = closed(*self._sequence(), *self._vui()), closed(*self._picture())
        return nal_unit(_SEQUENCE, sequence) + nal_unit(_PICTURE, picture)

    def _sequence(self) -> list[Field]:
        return [
            (_BASELINE, 8),
            (0b11000000, 8),  # constraint_set0_flag and constraint_set1_flag: Constrained Baseline
            ((self.level or LEVELS[-1]).idc, 8),
            ue(0),  # seq_parameter_set_id
            ue(_FRAME_NUM_BITS - 4),
            ue(2),  # pic_order_cnt_type: pictures are shown as they come
            ue(1),  # max_num_ref_frames
            (0, 1),  # gaps_in_frame_num_value_allowed_flag
            ue(blocks_in(self.width) - 1),
            ue(blocks_in(self.height) - 1),
            (0b11, 2),  # frame_mbs_only_flag, direct_8x8_inference_flag
            *self._cropping(BLOCK),
        ]

    def _vui(self) -> list[Field]:
        return [
            *self._appearance(),
            (1, 1),  # timing_info_present_flag
            (self.frame_rate.denominator, TIME_BITS),  # num_units_in_tick
            (2 * self.frame_rate.numerator, TIME_BITS),  # time_scale: a frame is two ticks
            (0b1000, 4),  # fixed_frame_rate_flag; no HRD parameters of either kind, no pic_struct
            (0b11, 2),  # bitstream_restriction_flag, motion_vectors_over_pic_boundaries_flag
            *map(ue, (0, 0, 15, 15)),  # no limits but the level's on bytes, bits and vectors
            ue(0),  # max_num_reorder_frames
            ue(1),  # max_dec_frame_buffering
        ]

    def _picture(self) -> list[Field]:
        return [
            *map(ue, (0, 0)),  # pic_parameter_set_id, seq_parameter_set_id
            (0, 2),  # CAVLC, and no order of fields
            *map(ue, (0, 0, 0)),  # one slice group, and one reference in each list
            (0, 3),  # no weighted prediction
            se(self.qp - MIDDLE_QP),
            *map(ue, (0, 0)),  # pic_init_qs_minus26, chroma_qp_index_offset
            (0b100, 3),  # slices control deblocking; no constrained intra or redundant pictures
        ]


def slice_header(number: int, first: int = 0) -> str:
    """In zeros and ones. Picture 0 is an IDR picture, and every other is a P picture. The slice
    starts at the macroblock `first`."""
    usual_references = [(0, 3)]  # no change to their number, their order or their marking
    restart = [ue(0), (0, 2)]  # idr_pic_id, no_output_of_prior_pics and long_term_reference flags
    return spelled(
        ue(first),  # first_mb_in_slice
        ue(_P_SLICE if number else _I_SLICE),
        ue(0),  # pic_parameter_set_id
        (number, _FRAME_NUM_BITS),
        *(usual_references if number else restart),
        ue(0),  # slice_qp_delta
        ue(1),  # disable_deblocking_filter_idc
    )


def slice_unit(number: int, payload: bytes) -> bytes:
    return nal_unit(_SLICE if number else _IDR_SLICE, payload)
