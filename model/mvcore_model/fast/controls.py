"""Each block's controls, as compiled code reads them."""

from typing import cast

import numpy as np

from mvcore_model.config import QUARTERS, Config
from mvcore_model.spec.control_word import VECTOR_FIELDS
from mvcore_model.spec.controls import Controls, words_of
from mvcore_model.structs import Array, Int16, Struct


class Control(Struct):
    """As `spec.controls.WORD`, but in quarter pixels."""

    qp: Int16
    lambda_: Int16
    hint_x: Int16
    hint_y: Int16
    left: Int16
    right: Int16
    top: Int16
    bottom: Int16
    intra: bool
    slice_x: Int16
    slice_y: Int16


def controls_of(config: Config, controls: Controls) -> Array[Control]:
    """In raster order. A tree block has only neutral controls, so any of them serves it."""
    words = np.array(words_of(controls, config.slice_step), Control.dtype)
    for name in VECTOR_FIELDS:
        words[name] *= QUARTERS
    words["lambda_"] *= config.rate_cost
    return cast(Array[Control], words)
