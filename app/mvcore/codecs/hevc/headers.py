"""Everything in a stream above its coding units: parameter sets and slice headers."""

import math
from dataclasses import dataclass
from fractions import Fraction

from mvcore.codecs.bits import Field
from mvcore.codecs.hevc.levels import LEVELS, Level
from mvcore.codecs.nal import MIDDLE_QP, TIME_BITS, ParameterSets, closed, nal_unit, se, ue
from mvcore_model.config import DEPTH
from mvcore_model.tiling import SMALLEST_UNIT, in_units

_TRAIL_R, _IDR_N_LP, _VIDEO, _SEQUENCE, _PICTURE = 1, 20, 32, 33, 34  # the types of NAL unit
_P_SLICE, _I_SLICE = 1, 2
_MAIN = 1
_ORDER_BITS = 4

# A picture may have so many bins for each of its bytes, and so many more for each pixel.
_BINS_A_BYTE, _BINS_A_PIXEL = Fraction(32, 3), Fraction(12, 32)
_ZERO_WORD = b"\0\0\3"

# sub_layer_ordering_info_present_flag; two pictures in the buffer, shown as they come.
_BUFFERING = ((1, 1), ue(1), ue(0), ue(0))


def _unit(kind: int, payload: bytes) -> bytes:
    """In the base layer, and its lowest temporal sub-layer."""
    return nal_unit(bytes([kind << 1, 1]), payload)


@dataclass(frozen=True)
class Format(ParameterSets):
    standard = "HEVC"

    @property
    def coded(self) -> tuple[int, int]:
        """The size before cropping."""
        return in_units(self.shown)

    @property
    def level(self) -> Level | None:
        needs = *self.coded, self.frame_rate, self.sizes
        return next((level for level in LEVELS if level.holds(*needs)), None)

    def opening(self) -> bytes:
        """The parameter sets."""
        sets = {_VIDEO: self._video(), _SEQUENCE: self._sequence(), _PICTURE: self._picture()}
        return b"".join(_unit(kind, closed(*fields)) for kind, fields in sets.items())

    def _profile_tier_level(self) -> list[Field]:
        level = self.level or LEVELS[-1]
        return [
            (0, 2),  # general_profile_space
            (level.high_tier, 1),
            (_MAIN, 5),
            (0b011 << 29, 32),  # it is also a stream of the Main 10 profile
            (0b1001, 4),  # progressive, and frames only
            (0, 44),
            (level.idc, 8),
        ]

    def _video(self) -> list[Field]:
        return [
            (0, 4),  # vps_video_parameter_set_id
            (0b11, 2),  # the base layer is here
            (0, 9),  # one layer, with one sub-layer
            (1, 1),  # vps_temporal_id_nesting_flag
            (0xFFFF, 16),
            *self._profile_tier_level(),
            *_BUFFERING,
            (0, 6),  # vps_max_layer_id
            ue(0),  # vps_num_layer_sets_minus1
            (0, 2),  # no timing, and no extension
        ]

    def _sequence(self) -> list[Field]:
        return [
            (0, 7),  # sps_video_parameter_set_id, and one sub-layer
            (1, 1),  # sps_temporal_id_nesting_flag
            *self._profile_tier_level(),
            ue(0),  # sps_seq_parameter_set_id
            ue(1),  # chroma_format_idc: 4:2:0
            *map(ue, self.coded),
            *self._cropping(SMALLEST_UNIT),
            *map(ue, (DEPTH - 8, DEPTH - 8)),
            ue(_ORDER_BITS - 4),
            *_BUFFERING,
            *map(ue, (0, 3)),  # coding units from 8 to 64
            *map(ue, (0, 3)),  # transforms from 4 to 32
            *map(ue, (0, 0)),  # max_transform_hierarchy_depth_inter and _intra
            (0b0101, 4),  # no scaling lists; asymmetric parts; no SAO; PCM
            *[(DEPTH - 1, 4)] * 2,  # of PCM's samples
            *map(ue, (0, 2)),  # PCM from 8 to 32
            (1, 1),  # pcm_loop_filter_disabled_flag
            ue(1),  # num_short_term_ref_pic_sets
            *map(ue, (1, 0, 0)),  # it has one earlier picture and no later: the one just before
            (1, 1),  # used_by_curr_pic_s0_flag
            (0, 3),  # no long-term pictures, temporal candidates or strong intra smoothing
            *self._appearance(),
            (0, 4),  # no neutral chroma, fields, field information or display window
            (1, 1),  # vui_timing_info_present_flag
            (self.frame_rate.denominator, TIME_BITS),
            (self.frame_rate.numerator, TIME_BITS),
            (0, 3),  # no time from the order count, HRD parameters or restrictions
            (0, 1),  # sps_extension_present_flag
        ]

    def _picture(self) -> list[Field]:
        return [
            *map(ue, (0, 0)),  # pps_pic_parameter_set_id, pps_seq_parameter_set_id
            (0, 7),  # no dependent slices, output flag, extra bits, hidden signs or cabac_init_flag
            *map(ue, (0, 0)),  # one reference in each list
            se(self.qp - MIDDLE_QP),
            (0, 3),  # no constrained intra, skipped transforms or changes of the QP
            *map(se, (0, 0)),  # the offsets of chroma's QP
            (0, 7),  # no slice's offsets, weights, bypass, tiles, wavefront or filter across slices
            (0b101, 3),  # deblocking is controlled here, and by no slice: it is off
            (0, 2),  # no scaling lists, and no change to the lists of references
            ue(0),  # log2_parallel_merge_level_minus2
            (0, 2),  # no extensions
        ]


def slice_unit(number: int, data: bytes, bins: int, pixels: int) -> bytes:
    """A picture's one slice. Picture 0 is an IDR picture, and every other is a P picture.

    Zero words follow it if its `bins` are too many for its bytes.
    """
    restart = [(0, 1), ue(0), ue(_I_SLICE)]  # no_output_of_prior_pics_flag, and the PPS
    predicted = [
        ue(0),  # slice_pic_parameter_set_id
        ue(_P_SLICE),
        (number, _ORDER_BITS),
        (0b10, 2),  # the references are those of the SPS, and as many as the PPS says
        ue(0),  # five_minus_max_num_merge_cand
    ]
    # Between first_slice_segment_in_pic_flag and slice_qp_delta.
    payload = closed((1, 1), *(predicted if number else restart), se(0)) + data
    missing = (bins - _BINS_A_PIXEL * pixels) / _BINS_A_BYTE - len(payload)
    zero_words = _ZERO_WORD * math.ceil(missing / len(_ZERO_WORD))
    return _unit(_TRAIL_R if number else _IDR_N_LP, payload) + zero_words
