"""What an encoder tells the core about each block: in Python, and as words on the stream."""

import numpy as np
from numpy.typing import NDArray

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.spec.control_word import FARTHEST, VECTOR_FIELDS
from mvcore_model.spec.order import turns
from mvcore_model.spec.settings import MAX_LAMBDA, MAX_QP, Settings
from mvcore_model.tiling import BLOCK, blocks_in

Controls = NDArray[np.void]  # of `CONTROL`, by row and column of blocks
Words = NDArray[np.void]  # of `WORD`

# The lowest and the highest value of each number.
RANGES = {"qp": (0, MAX_QP), "lambda_": (0, MAX_LAMBDA)}
RANGES |= dict.fromkeys(VECTOR_FIELDS, (-FARTHEST - 1, FARTHEST))

_SHARED = [*((name, np.int16) for name in RANGES), ("intra", np.bool_)]
CONTROL = np.dtype([*_SHARED, ("starts_slice", np.bool_)])
# In a tile, a block comes before blocks of the rows above it, so their flags would come too late.
# A word has the column and the row of its slice's first block instead.
WORD = np.dtype([*_SHARED, ("slice_x", np.int16), ("slice_y", np.int16)], align=True)


def neutral_controls(size: tuple[int, int], settings: Settings = Settings()) -> Controls:
    """For a frame of this width and height: controls that give the results of the `settings`."""
    controls = np.zeros((blocks_in(size[1]), blocks_in(size[0])), CONTROL)
    controls["qp"], controls["lambda_"] = settings.qp, settings.lambda_
    controls["left"] = controls["top"] = -FARTHEST
    controls["right"] = controls["bottom"] = FARTHEST
    return controls


def checked(config: Config, settings: Settings, controls: Controls | None) -> Controls:
    """The controls of a frame whose size is in the `settings`. Without any, they are neutral."""
    neutral = neutral_controls((settings.width, settings.height), settings)
    if controls is None:
        return neutral
    if not config.controls:
        raise InputError("controls need a core built with: controls")
    if not isinstance(controls, np.ndarray) or controls.dtype != CONTROL:
        raise InputError("controls must be a structured array, as neutral_controls makes it")
    if controls.shape not in (neutral.shape, (neutral.size,)):
        rows, columns = neutral.shape
        raise InputError(
            f"the frame has {rows} rows of {columns} blocks, but the controls have the shape "
            f"{controls.shape}"
        )
    for name, (lowest, highest) in RANGES.items():
        for value in controls[name][(controls[name] < lowest) | (controls[name] > highest)]:
            raise InputError(f"the control {name} must be from {lowest} to {highest}, not {value}")
    return controls.reshape(neutral.shape)


def words_of(controls: Controls, step: int = 1) -> Words:
    """In raster order. Slices are made of squares of blocks with a side of `step`, and a flag
    anywhere in a square starts a slice with it."""
    flat, words = controls.ravel(), np.zeros(controls.size, WORD)
    for name, _ in _SHARED:
        words[name] = flat[name]
    (rows, columns), across = np.indices(controls.shape) // step, controls.shape[1]
    corners, starts = (step * (rows * across + columns)).ravel(), np.zeros(len(flat), np.int64)
    starts[corners[flat["starts_slice"]]] = corners[flat["starts_slice"]]
    words["slice_y"], words["slice_x"] = np.divmod(np.maximum.accumulate(starts)[corners], across)
    return words


def stream_of(config: Config, controls: Controls) -> Words:
    """The words in the order in which the core takes them. A core without controls takes none."""
    if not config.controls:
        return np.zeros(0, WORD)
    y, x = np.meshgrid(*(BLOCK * np.arange(side) for side in controls.shape), indexing="ij")
    in_turn = np.argsort(turns(config, x, y), axis=None, kind="stable")
    return words_of(controls, config.slice_step)[in_turn]
