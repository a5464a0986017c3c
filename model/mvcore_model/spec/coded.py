"""The coded cost: an estimate of the distortion plus λ times the bits of a residual.

SATD charges for errors that the quantiser will drop, and too much for large ones. Here each
coefficient of H.264's transform is measured in steps of the quantiser, Q. A small one is dropped,
and costs its square. A larger one costs its bits, which grow with the logarithm of its size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

# H.264's 4x4 transform, and the length of a basis picture with none, one or two odd indices.
TRANSFORM = ((1, 1, 1, 1), (2, 1, -1, -2), (1, -1, -1, 1), (1, -2, 2, -1))
_NORMS = (4, sqrt(40), 10)

# A coefficient's size counts sixteenths of Q, up to a limit. It is the coefficient times its scale,
# shifted down, with the bits of a negative one inverted.
STEPS = 16
LARGEST = 16 * STEPS - 1
SCALE_BITS = 12

# Costs count 64ths of Q².
UNIT = 64
BIT = 11  # of a vector or of a type
SKIP_BONUS = 2 * BIT  # the skip vector may need no bits at all
SKIP_MARGIN = 4 * BIT  # what a coded macroblock spends beside its vectors and levels

# If no residual is sent, each half octave above a step doubles the distortion, up to so many times.
# A coefficient in the first adds nothing: an encoder drops most lone levels of 1 anyway.
DOUBLINGS = 4


def scales(qp: int) -> tuple[int, ...]:
    """For a coefficient with none, one or two odd indices."""
    step = 2 ** ((qp - 4) / 6)
    return tuple(round((STEPS << SCALE_BITS) / (step * norm)) for norm in _NORMS)


def half_octaves(size: int) -> int:
    """By which a size lies above a step. Only its top two bits count."""
    if size < STEPS:
        return 0
    octaves = size.bit_length() - STEPS.bit_length()
    return 2 * octaves + (size >> size.bit_length() - 2 & 1)


def doubled(halves: int) -> int:
    """The distortion that so many half octaves add, in Q²."""
    return 1 << min(halves, DOUBLINGS) if halves else 0


@dataclass(frozen=True)
class Prices:
    """What a standard's coder makes of a coefficient."""

    dead_zone: float  # in steps. Below it the cost is the square,
    first_level: float  # from there up to a step it is this, in Q²,
    half_octave: int  # and then each half octave adds so much
    # These coefficients of a cell's four transforms, by row and column, pass a 2x2 Hadamard
    # transform too: once they are scaled and limited, and before their sizes are taken.
    lows: tuple[tuple[int, int], ...] = ()

    @cached_property
    def small(self) -> tuple[int, ...]:
        """The costs up to a step."""
        middles = ((size + 0.5) / STEPS for size in range(STEPS))
        each = (middle**2 if middle < self.dead_zone else self.first_level for middle in middles)
        return tuple(round(UNIT * cost) for cost in each)

    @cached_property
    def costs(self) -> tuple[int, ...]:
        """By a coefficient's size."""
        return self._by_size(lambda halves: self.half_octave * halves)

    @cached_property
    def energies(self) -> tuple[int, ...]:
        """Its distortion, if no residual is sent."""
        return self._by_size(lambda halves: UNIT * doubled(halves))

    def _by_size(self, more: Callable[[int], int]) -> tuple[int, ...]:
        large = range(STEPS, LARGEST + 1)
        return self.small + tuple(self.small[-1] + more(half_octaves(size)) for size in large)


H264_PRICES = Prices(dead_zone=0.83, first_level=0.85, half_octave=12)
# HEVC's transforms are larger, and gather what is smooth.
HEVC_PRICES = Prices(dead_zone=1, first_level=1, half_octave=24, lows=((0, 0), (0, 1), (1, 0)))
