"""The compensation stage: the pixels that the verdicts predict, beside the blocks' own."""

from typing import Any

import numpy as np

from mvcore_model.config import Config
from mvcore_model.fast.order import vector_of
from mvcore_model.fast.outcome import Outcome
from mvcore_model.fast.prediction import move_blocks
from mvcore_model.fast.window import Window
from mvcore_model.spec.pixels import Pixels
from mvcore_model.structs import Array


def compensate(
    config: Config, window: Window, size: tuple[int, int], verdicts: Array[Outcome]
) -> Pixels | None:
    if not config.prediction:
        return None
    winners: Any = verdicts["winner"]
    blocks = np.column_stack([*(verdicts[name] for name in "xywh"), *vector_of(winners)])
    predicted, stride = np.zeros_like(window.current), window.stride
    move_blocks(config, window.reference, stride, window.plane, window.origin, blocks, predicted)
    (width, height), (top, left) = config.tiling.covered(size), divmod(window.origin, stride)
    return Pixels(
        predicted.reshape(-1, stride)[:height, :width].copy(),
        window.current.reshape(-1, stride)[top : top + height, left : left + width].copy(),
    )
