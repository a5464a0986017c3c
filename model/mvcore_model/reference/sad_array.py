"""The SAD array: the sum of absolute differences between a block and a candidate.

The array is `lanes` rows of 16 subtractors. On each clock, a *beat*, every lane takes one row of
the block and one of the candidate, and adds up their absolute differences. An adder tree sums the
lanes, and an accumulator sums the beats. So with four lanes a 16x16 block takes four beats:

              lane 0   lane 1   lane 2   lane 3
    beat 0    row 0    row 1    row 2    row 3
    beat 1    row 4    row 5    row 6    row 7      and so on
"""

import numpy as np

from mvcore_model.reference.blocks import Samples
from mvcore_model.spec.parts import FOLD
from mvcore_model.tiling import BLOCK


def sad(block: Samples, candidate: Samples, lanes: int) -> int:
    """What the accumulator holds after the last beat. It is the same for any number of lanes."""
    return int(beat_sums(block, candidate, lanes).sum())


def beat_sums(block: Samples, candidate: Samples, lanes: int) -> Samples:
    """What the adder tree gives on each beat."""
    return lane_sums(block, candidate, lanes).sum(axis=1)


def lane_sums(block: Samples, candidate: Samples, lanes: int) -> Samples:
    """What each lane gives on each beat, by beat and lane."""
    differences = np.subtract(block, candidate, dtype=np.int64)
    return np.abs(beats(differences, lanes)).sum(axis=2)


def beats(samples: Samples, lanes: int) -> Samples:
    """A rectangle as it enters the array, by beat, lane and column. Idle subtractors get zeros.

    The beats run down the first 16 columns, then down the next 16. A part of 8 columns or less
    would leave half of each lane idle, so it is folded: its lower half goes beside its upper half.
    """
    if samples.shape[1] <= FOLD:
        upper, lower = np.vsplit(_filled(samples, 1, FOLD), 2)
        samples = np.hstack([upper, lower])
    samples = _filled(samples, lanes, BLOCK)
    groups = [samples[:, left : left + BLOCK] for left in range(0, samples.shape[1], BLOCK)]
    return np.concatenate(groups).reshape(-1, lanes, BLOCK)


def _filled(samples: Samples, rows: int, columns: int) -> Samples:
    """Add zeros below and to the right, up to multiples of `rows` and `columns`."""
    height, width = samples.shape
    filled = np.zeros((height + -height % rows, width + -width % columns), np.int64)
    filled[:height, :width] = samples
    return filled
