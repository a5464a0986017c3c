"""Everything in a stream above its slices. Fields have their names in ISO/IEC 13818-2."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from math import ceil
from typing import NamedTuple

from mvcore.codecs.bits import Field, packed, spelled
from mvcore.codecs.declaration import ANY_VIDEO_FORMAT, UNSTATED, Declaration, carries
from mvcore_model.errors import InputError
from mvcore_model.tiling import BLOCK, blocks_in

GOP = 12
SEQUENCE_END = b"\0\0\1\xb7"

_PICTURE, _SEQUENCE, _EXTENSION, _GROUP = 0x00, 0xB3, 0xB5, 0xB8
_MARKER = (1, 1)
_UNUSED_F_CODE = 15
_MAIN_PROFILE = 4
_RATE_UNIT, _BUFFER_UNIT = 400, 16384  # in bits

_NTSC = Fraction(1000, 1001)
# By frame_rate_code, from 1.
_RATES: tuple[Fraction | int, ...] = (24 * _NTSC, 24, 25, 30 * _NTSC, 30, 50, 60 * _NTSC, 60)

# By aspect_ratio_information, from 2: the shapes of a picture whose samples are not square.
_SHAPES = (Fraction(4, 3), Fraction(16, 9), Fraction(221, 100))
# So far off are the shapes of standard definition, whose pictures have a margin.
_SHAPE_TOLERANCE = 0.03


class Level(NamedTuple):
    """A level of the Main profile, and its limits."""

    code: int
    width: int
    height: int
    frame_rate: int
    sample_rate: int
    bitrate: int
    buffer: int  # in units of _BUFFER_UNIT


_LEVELS = (
    Level(8, 720, 576, 30, 10_368_000, 15_000_000, 112),
    Level(6, 1440, 1088, 60, 47_001_600, 60_000_000, 448),
    Level(4, 1920, 1088, 60, 62_668_800, 80_000_000, 597),
)


def _header(start_code: int, *fields: Field) -> bytes:
    """A start code, fields as (value, width) with any higher bits dropped, and alignment."""
    return bytes([0, 0, 1, start_code]) + packed(spelled(*fields))


def _rate(code: int, n: int, d: int) -> Fraction:
    return _RATES[code - 1] * Fraction(n + 1, d + 1)


@cache
def _rate_fields(wanted: Fraction) -> tuple[int, int, int]:
    """The nearest rate that can be declared, with no extension where none is needed."""
    choices = product(range(1, len(_RATES) + 1), range(4), range(32))
    return min(choices, key=lambda c: (abs(_rate(*c) - wanted), c[1] + c[2]))


def _check_size(width: int, height: int) -> None:
    """The low 12 bits of a side may not be zero, lest they look like a start code."""
    if any(side % 4096 == 0 or side >= 1 << 14 for side in (width, height)):
        raise InputError(
            f"MPEG-2 cannot hold a frame of {width}x{height}: "
            "a side must be below 16384, and no multiple of 4096"
        )


class Format(Declaration):
    def __post_init__(self) -> None:
        _check_size(self.width, self.height)
        super().__post_init__()

    @property
    def frame_rate(self) -> Fraction:
        return _rate(*_rate_fields(self.wanted_rate))

    @cached_property
    def _aspects(self) -> dict[int, Fraction]:
        """The aspects of a sample that can be declared, by their code."""
        ratios = [Fraction(1), *(shape * self.height / self.width for shape in _SHAPES)]
        return dict(enumerate(ratios, 1))

    @property
    def _aspect_code(self) -> int:
        return min(self._aspects, key=lambda code: abs(self._aspects[code] - self.aspect))

    def notes(self) -> Iterator[str]:
        if abs(self.frame_rate / self.wanted_rate - 1) > 0.001:
            wanted, nearest = float(self.wanted_rate), float(self.frame_rate)
            yield f"MPEG-2 cannot state {wanted:.5g} frames a second: the stream has {nearest:.5g}"
        aspect = self._aspects[self._aspect_code]
        if abs(aspect / self.aspect - 1) > _SHAPE_TOLERANCE:
            yield f"MPEG-2 cannot state a pixel aspect of {self.aspect}: the stream has {aspect}"
        if self.level is None:
            yield self._no_level("MPEG-2", self.frame_rate)

    @cached_property
    def level(self) -> Level | None:
        """The lowest level that holds the stream."""
        return next(filter(self._holds, _LEVELS), None)

    def _holds(self, level: Level) -> bool:
        samples = blocks_in(self.width) * blocks_in(self.height) * BLOCK**2 * self.frame_rate
        return (
            self.width <= level.width
            and self.height <= level.height
            and self.frame_rate <= level.frame_rate
            and samples <= level.sample_rate
            and carries(level.bitrate, level.buffer * _BUFFER_UNIT, self.sizes, self.frame_rate)
        )

    def _beyond_levels(self) -> Level:
        """The highest, with a rate and a buffer that would carry the largest picture throughout."""
        level, largest = _LEVELS[-1], 8 * max(self.sizes, default=0)
        return level._replace(
            bitrate=max(level.bitrate, ceil(largest * self.frame_rate)),
            buffer=max(level.buffer, ceil(largest / _BUFFER_UNIT)),
        )

    def headers(self, number: int, f_code: int) -> bytes:
        """All that comes before a picture's slices. A decoder can start at any group."""
        opening = b"" if number % GOP else self.opening() + self._group(number)
        return opening + _picture(number % GOP, f_code)

    def opening(self) -> bytes:
        return self._sequence() + (b"" if self.colour == UNSTATED else self._display())

    def _sequence(self) -> bytes:
        rate_code, rate_n, rate_d = _rate_fields(self.wanted_rate)
        level = self.level or self._beyond_levels()
        bit_rate = ceil(level.bitrate / _RATE_UNIT)  # of a variable rate, the upper bound
        header = _header(
            _SEQUENCE,
            (self.width, 12),
            (self.height, 12),
            (self._aspect_code, 4),  # aspect_ratio_information
            (rate_code, 4),
            (bit_rate, 18),
            _MARKER,
            (level.buffer, 10),
            (0, 3),  # constrained_parameters_flag, and no quantiser matrices to load
        )
        return header + _header(
            _EXTENSION,
            (1, 4),  # sequence extension
            (_MAIN_PROFILE, 4),
            (level.code, 4),
            (1, 1),  # progressive_sequence
            (1, 2),  # chroma_format: 4:2:0
            (self.width >> 12, 2),
            (self.height >> 12, 2),
            (bit_rate >> 18, 12),
            _MARKER,
            (level.buffer >> 10, 8),
            (0, 1),  # low_delay
            (rate_n, 2),
            (rate_d, 5),
        )

    def _display(self) -> bytes:
        return _header(
            _EXTENSION,
            (2, 4),  # sequence display extension
            (ANY_VIDEO_FORMAT, 3),
            (1, 1),  # colour_description
            *((code, 8) for code in self.colour),
            (self.width, 14),
            _MARKER,
            (self.height, 14),
        )

    def _group(self, number: int) -> bytes:
        rate_code, _, _ = _rate_fields(self.wanted_rate)
        seconds, pictures = divmod(number, round(_RATES[rate_code - 1]))
        return _header(
            _GROUP,
            (0, 1),  # drop_frame_flag
            (seconds // 3600 % 24, 5),
            (seconds // 60 % 60, 6),
            _MARKER,
            (seconds % 60, 6),
            (pictures, 6),
            (0b10, 2),  # closed_gop, broken_link
        )


def _picture(place: int, f_code: int) -> bytes:
    """The header of the picture at a place in its group: I at the first, P at the others."""
    forward = f_code if place else _UNUSED_F_CODE
    header = _header(
        _PICTURE,
        (place, 10),  # temporal_reference
        (2 if place else 1, 3),  # picture_coding_type
        (0xFFFF, 16),  # vbv_delay: a variable rate
        *([(0b0111, 4)] if place else []),  # MPEG-1's vector fields, which MPEG-2 fixes
        (0, 1),  # extra_bit_picture
    )
    return header + _header(
        _EXTENSION,
        (8, 4),  # picture coding extension
        *[(code, 4) for code in (forward, forward, _UNUSED_F_CODE, _UNUSED_F_CODE)],
        (0, 2),  # intra_dc_precision: 8 bits
        (3, 2),  # picture_structure: a frame
        (0b01, 2),  # top_field_first, frame_pred_frame_dct
        (0, 5),  # no concealment vectors, the linear scale, table B-14, zigzag, no repeated field
        (0b110, 3),  # chroma_420_type, progressive_frame, composite_display_flag
    )
