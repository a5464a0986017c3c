"""The coded cost: an estimate of the distortion plus λ times the bits of a residual.

SATD charges for errors that the quantiser will drop, and too much for large ones. Here each
coefficient of H.264's transform is measured in steps of the quantiser, Q. A small one is dropped,
and costs its square. A larger one costs its bits, which grow with the logarithm of its size.
"""

from math import log2, sqrt

# H.264's 4x4 transform, and the length of a basis picture with none, one or two odd indices.
TRANSFORM = ((1, 1, 1, 1), (2, 1, -1, -2), (1, -1, -1, 1), (1, -2, 2, -1))
_NORMS = (4, sqrt(40), 10)

# A coefficient's size counts sixteenths of Q, up to a limit. It is the coefficient times its scale,
# shifted down, with the bits of a negative one inverted.
STEPS = 16
LARGEST = 64 * STEPS - 1
SCALE_BITS = 12

# Costs count 64ths of Q².
UNIT = 64
BIT = 11  # of a vector or of a type
SKIP_BONUS = 2 * BIT  # the skip vector may need no bits at all
SKIP_MARGIN = 6 * BIT  # what a coded macroblock spends beside its vectors and levels

_DEAD_ZONE = 0.83
_FIRST_LEVEL, _OCTAVE = 0.8, 0.35
_MOST_ENERGY = 16


def scales(qp: int) -> tuple[int, ...]:
    """For a coefficient with none, one or two odd indices."""
    step = 2 ** ((qp - 4) / 6)
    return tuple(round((STEPS << SCALE_BITS) / (step * norm)) for norm in _NORMS)


def _cost(size: int) -> float:
    if size < STEPS:
        middle = (size + 0.5) / STEPS
        return middle**2 if middle < _DEAD_ZONE else _FIRST_LEVEL
    # From one step on, only the top two bits count.
    octave = size.bit_length() - 1
    upper_half = size >> octave - 1 & 1
    return _FIRST_LEVEL + _OCTAVE * (octave - log2(STEPS) + 0.25 + 0.5 * upper_half)


def _energy(size: int) -> float:
    middle = size + 0.5 if size < STEPS else size // 4 * 4 + 2
    return min((middle / STEPS) ** 2, _MOST_ENERGY)


# By a coefficient's size: its cost, and its distortion if no residual is sent.
COSTS = tuple(round(UNIT * _cost(size)) for size in range(LARGEST + 1))
ENERGIES = tuple(round(UNIT * _energy(size)) for size in range(LARGEST + 1))
