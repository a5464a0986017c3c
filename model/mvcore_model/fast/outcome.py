"""What travels from stage to stage: a block or part that has been searched."""

from mvcore_model.fast.order import Key
from mvcore_model.structs import Int8, Int16, Int32, Struct


class Outcome(Struct):
    """A frame's outcomes lie block by block as in `spec.order`, and in each part by part."""

    x: Int16  # in pixels
    y: Int16
    w: Int16
    h: Int16
    predictor_x: Int16
    predictor_y: Int16
    sad: Int32  # of `winner`
    winner: Key  # by cost, until the decide stage has chosen
    lowest_variance: Key
    integer: Key  # the winner by cost before the half-pixel step
    mode: Int8
    intra: bool
    threshold: Int16  # the mode-select FSM's, for this position in the next frame
    points: Int32
    work: Int32
    busy: Int32
    done: int  # as in `timing.record.Search`
