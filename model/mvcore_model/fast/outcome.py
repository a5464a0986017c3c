"""What travels from stage to stage: a block or part that has been searched."""

from typing import NamedTuple

import numpy as np

from mvcore_model.fast.order import Key
from mvcore_model.structs import Array, Int8, Int16, Int32, Struct


class Outcome(Struct):
    """A frame's outcomes lie block by block as in `spec.order`, and in each part by part."""

    x: Int16  # in pixels
    y: Int16
    w: Int16
    h: Int16
    predictor_x: Int16
    predictor_y: Int16
    left: Int16  # its legal vectors
    right: Int16
    top: Int16
    bottom: Int16
    weight: Int16  # from its controls: λ,
    qp: Int8
    will_be_intra: bool
    slice_x: Int16  # and its slice's first block
    slice_y: Int16
    sad: Int32  # of `winner`, or its SATD
    winner: Key  # by cost, until the decide stage has chosen
    lowest_variance: Key
    integer: Key  # the winner by cost in whole pixels
    mode: Int8
    intra: bool
    skip: bool
    threshold: Int16  # the mode-select FSM's, for this position in the next frame
    points: Int32
    work: Int32
    busy: Int32
    done: int  # as in `timing.record.Search`


class Splits(NamedTuple):
    """The best shared split of each outcome. Without shared partitions all three are empty."""

    kinds: np.ndarray  # by their numbers in `spec.shares.SPLITS`
    charges: np.ndarray
    parts: Array[Outcome]  # four for each block; those that a split lacks have no width
